import { decodeUtf8 } from "../base/bytes.js";
import { StructuredError } from "../base/errors.js";
import { isError } from "../protocol/reply.js";
import type { Server } from "../server/server.js";
import type { StoredWrite } from "./dump.js";

/** The time at which to replay a dump: nothing has expired yet, so it comes back exactly as it was taken. */
export const BEFORE_ANY_DEADLINE = 0;

/**
 * Repeats writes that were accepted once, as one commit at the given time, on a server that has no clients yet.
 * Today's limits do not apply to them, and they have had their warnings.
 */
export function replay(server: Server, time: number, writes: Iterable<StoredWrite>): void {
  const { search, commands, dispatcher } = server;
  const { warn, tokenizer, defersBackfill } = search;
  const session = server.openSession();
  server.keyspace.now = time;
  Object.assign(search, { warn: () => {}, defersBackfill: false });
  try {
    for (const write of writes) {
      const call = { session, command: commands.resolve(write.argv), argv: write.argv };
      session.dbIndex = write.db;
      if (write.tokenizer) search.tokenizer = search.tokenizers.choose(write.tokenizer.name, write.tokenizer.version);
      const run = (): ReturnType<typeof dispatcher.runNested> => dispatcher.runNested(call);
      const reply = call.command.name.startsWith("FT.") ? withoutLimits(server, run) : run();
      if (isError(reply))
        throw new StructuredError("a stored command was refused", {
          command: call.command.name,
          reply: decodeUtf8(reply.text),
        });
    }
  } finally {
    Object.assign(search, { warn, tokenizer, defersBackfill });
    void server.commits.end();
  }
}

function withoutLimits<T>({ search: { limits } }: Server, run: () => T): T {
  const before = { ...limits };
  for (const name of Object.keys(limits)) if (name.startsWith("max-")) Object.assign(limits, { [name]: Infinity });
  try {
    return run();
  } finally {
    Object.assign(limits, before);
  }
}

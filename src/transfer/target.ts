// What `verify` asks of the real server besides the recorded commands.
import type { Bytes } from "../base/bytes.js";
import { StructuredError } from "../base/errors.js";
import { sleep } from "../base/real-time.js";
import { errorIn, inside, itemsOf, valueIn } from "./notation.js";
import { type Address, Remote } from "./remote.js";

const MOST_DATABASES = 65_536;
const BACKFILL_POLL_MS = 5;

/** A recording may flush, overwrite and drop, so it runs only where there is nothing to lose. */
export async function requireEmpty(address: Address): Promise<void> {
  const remote = await Remote.connect(address);
  const refuse = (db: number, holds: string): never => {
    throw new StructuredError("the server holds data, and an empty one is needed", { server: address.name, db, holds });
  };
  try {
    for (let db = 0; db < MOST_DATABASES; db++) {
      if (db > 0 && !(await select(remote, db, address))) break;
      if ((await remote.ask(["DBSIZE"])) !== 0) refuse(db, "keys");
      const indexes = await remote.call(["FT._LIST"]);
      const error = errorIn(indexes);
      if (error && !/^ERR unknown command/.test(error)) throw cannotTell(address, error);
      if (itemsOf(indexes)?.length) refuse(db, "indexes");
    }
    // A node of a cluster counts only its own keys.
    const cluster = await remote.call(["CLUSTER", "INFO"]);
    if (typeof cluster === "string" && !/^cluster_size:1\r?$/m.test(cluster))
      throw cannotTell(address, "it is a cluster of several shards");
  } finally {
    remote.abandon();
  }
}

const cannotTell = ({ name }: Address, cause: string): StructuredError =>
  new StructuredError("cannot tell whether the server holds data", { server: name, cause });

/** Whether the server has this database. */
async function select(remote: Remote, db: number, address: Address): Promise<boolean> {
  const error = errorIn(await remote.call(["SELECT", String(db)]));
  if (error && !/out of range|not allowed in cluster mode/.test(error)) throw cannotTell(address, error);
  return !error;
}

export const startsBackfill = (command: string): boolean => /^FT\.(_?CREATE|_?ALTER|SYNUPDATE)/i.test(command);

/** The real server answers FT.CREATE before it has indexed the keys that exist, and the emulator after. */
export async function awaitBackfill(remote: Remote, index: Bytes): Promise<void> {
  for (; ; await sleep(BACKFILL_POLL_MS)) {
    const info = await remote.call(["FT.INFO", index]);
    const flag = valueIn(info, "backfill_in_progress") ?? valueIn(info, "indexing");
    if (Number(inside(",", flag) ?? inside("+", flag) ?? flag) !== 1) return;
  }
}

// Where an export comes from: a data folder, or a running emulator.
import { type Bytes, toBuffer } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import type { LogSink } from "../base/log.js";
import type { Write } from "../execution/commits.js";
import { Server } from "../server/server.js";
import { Dump } from "../storage/dump.js";
import { writesIn } from "../storage/export.js";
import { PinnedFolder } from "../storage/pinned-folder.js";
import { recover, storedProfile } from "../storage/recovery.js";
import { Cluster } from "./cluster.js";
import { bytesOf, type Text } from "./notation.js";
import { type Address, LONG_PATIENCE_MS, Remote } from "./remote.js";
import { progressOf } from "./target.js";
import { prepared } from "../server/core.js";

export interface Export {
  /** The same each time. */
  writes(): Iterable<Write>;
  /** How many keys an index holds, unless its backfill is yet to end. */
  sizeOf(db: number, index: Bytes): Promise<number | undefined>;
}

/** Takes no lock and changes no file, so a server may be using the folder. */
export async function exportFolder(dir: string, log: LogSink): Promise<Export> {
  const folder = await PinnedFolder.open(dir).catch((error: unknown) => {
    throw new StructuredError("cannot read the data folder", { dir, cause: messageOf(error) });
  });
  const { keyspace, search } = await serverOf(folder, log).finally(() => folder.close());
  const dump = new Dump(keyspace, search);
  return {
    writes: () => dump.writes(),
    sizeOf: async (db, index) => search.requireIndex(keyspace.databases[db], index).documents.size,
  };
}

async function serverOf(folder: PinnedFolder, log: LogSink): Promise<Server> {
  const profile = await storedProfile(folder);
  if (!profile) throw new StructuredError("the folder has no data files of the emulator", { dir: folder.path });
  const server = new Server({ directives: await prepared([{ name: "compat", value: profile }]), log });
  await server.nested.prepare();
  await recover(folder, {
    profile,
    log: server.log,
    // What an index makes of text is not exported, so a tokenizer that only the folder's owner has is not needed.
    apply: ({ time, writes }, rules) =>
      server.replayer.replay(
        time,
        writes.map(({ db, argv }) => ({ db, argv })),
        rules,
      ),
  });
  server.expireDue();
  return server;
}

export async function exportServer(address: Address): Promise<Export> {
  const remote = await Remote.connect(address);
  const reply = await remote.ask(["EMULATOR", "EXPORT"], LONG_PATIENCE_MS).finally(() => remote.abandon());
  const pieces = (reply as Text[]).map((piece) => toBuffer(bytesOf(piece)));
  return { writes: () => writesIn(pieces), sizeOf: (db, index) => sizeOnServer(address, db, index) };
}

async function sizeOnServer(address: Address, db: number, index: Bytes): Promise<number | undefined> {
  const cluster = await Cluster.connect(address);
  try {
    await cluster.select(db);
    const { size, isBusy } = await progressOf(cluster, index);
    return isBusy ? undefined : size;
  } finally {
    cluster.abandon();
  }
}

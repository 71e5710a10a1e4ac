// What the tools ask of a real server about its state.
import { type Bytes, decodeUtf8 } from "../base/bytes.js";
import { StructuredError } from "../base/errors.js";
import { sleep } from "../base/real-time.js";
import { Progress } from "../storage/progress.js";
import { Cluster } from "./cluster.js";
import { errorIn, inside, itemsOf, type Noted, textOf, valueIn } from "./notation.js";
import type { Address, Remote } from "./remote.js";

const MOST_DATABASES = 65_536;
const BACKFILL_POLL_MS = 5;
const PROGRESS_POLL_MS = 50;

export const isUnknownCommand = (error: string): boolean => /^ERR (unknown command|.* does not support)/.test(error);

/** Selects each database in turn. `onRefusal` hears of an error that does not simply mean that there are no more. */
export async function* eachDatabase(cluster: Cluster, onRefusal: (error: string) => void): AsyncIterable<number> {
  for (let db = 0; db < MOST_DATABASES; db++) {
    const error = await cluster.select(db);
    if (error && !/out of range|not allowed in cluster mode/.test(error)) onRefusal(error);
    if (error) return;
    yield db;
  }
}

/** In the selected database. */
export async function countKeys(cluster: Cluster): Promise<number> {
  const counts = await Promise.all((await cluster.primaries()).map((node) => node.ask(["DBSIZE"])));
  return counts.map(Number).reduce((sum, count) => sum + count);
}

/** In the selected database. A server without the module has none. */
export async function indexesOn(node: Remote): Promise<Bytes[]> {
  const reply = await node.call(["FT._LIST"]);
  const cause = errorIn(reply);
  if (!cause || isUnknownCommand(cause)) return (itemsOf(reply) ?? []).map(textOf);
  throw new StructuredError("the server refused FT._LIST", { server: node.address.name, cause });
}

export async function requireNoData(cluster: Cluster, hint?: string): Promise<void> {
  const server = cluster.entry.address.name;
  const refuse = (db: number, holds: string): never => {
    const context = { server, db, holds, ...(hint && { hint }) };
    throw new StructuredError("the server holds data, and an empty one is needed", context);
  };
  const cannotTell = (cause: string): never => {
    throw new StructuredError("cannot tell whether the server holds data", { server, cause });
  };
  for await (const db of eachDatabase(cluster, cannotTell)) {
    if ((await countKeys(cluster)) !== 0) refuse(db, "keys");
    for (const node of await cluster.primaries()) if ((await indexesOn(node)).length > 0) refuse(db, "indexes");
  }
}

/** A recording may flush, overwrite and drop, so it runs only where there is nothing to lose. */
export async function requireEmpty(address: Address): Promise<void> {
  const cluster = await Cluster.connect(address);
  await requireNoData(cluster).finally(() => cluster.abandon());
}

export async function requireNoFunctions(remote: Remote): Promise<void> {
  if (itemsOf(await remote.call(["FUNCTION", "LIST"]))?.length)
    throw new StructuredError("the server holds data, and an empty one is needed", {
      server: remote.address.name,
      holds: "functions",
    });
}

export const startsBackfill = (command: string): boolean => /^FT\.(_?CREATE|_?ALTER|SYNUPDATE)/i.test(command);

function numberIn(info: Noted, name: string): number {
  const value = valueIn(info, name);
  return Number(inside(",", value) ?? inside("+", value) ?? value ?? 0);
}

const isBackfilling = (info: Noted): boolean => numberIn(info, "backfill_in_progress") + numberIn(info, "indexing") > 0;

/** The real server answers FT.CREATE before it has indexed the keys that exist, and the emulator after. */
export async function awaitBackfill(remote: Remote, index: Bytes): Promise<void> {
  while (isBackfilling(await remote.call(["FT.INFO", index]))) await sleep(BACKFILL_POLL_MS);
}

/** How many keys an index holds on all nodes together, and whether any has work left for it. */
export async function progressOf(cluster: Cluster, index: Bytes): Promise<{ size: number; isBusy: boolean }> {
  const infos = await Promise.all((await cluster.primaries()).map((node) => node.ask(["FT.INFO", index])));
  const state = infos.map((info) => textOf(valueIn(info, "state") ?? "")).find((text) => text.includes("paused"));
  if (state) throw new StructuredError("the server has stopped indexing", { index: decodeUtf8(index), state });
  // Valkey Search tells of one node, and RediSearch of all.
  const counted = valueIn(infos[0], "indexing") === undefined ? infos : infos.slice(0, 1);
  return {
    size: counted.reduce((sum: number, info) => sum + numberIn(info, "num_docs"), 0),
    isBusy: infos.some((info) => isBackfilling(info) || numberIn(info, "mutation_queue_size") > 0),
  };
}

/** Waits until no node has work left for the index, and gives the count of its keys. */
export async function awaitIndexed(cluster: Cluster, index: Bytes, expected: number): Promise<number> {
  const progress = new Progress("Indexing", "keys", expected);
  try {
    for (; ; await sleep(PROGRESS_POLL_MS)) {
      const { size, isBusy } = await progressOf(cluster, index);
      if (!isBusy) return size;
      progress.show(size);
    }
  } finally {
    progress.clear();
  }
}

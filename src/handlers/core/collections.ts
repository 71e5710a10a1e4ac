// What the commands of hashes, lists, sets and sorted sets have in common.
import type { Bytes } from "../../base/bytes.js";
import type { EventClass } from "../../keyspace/changes.js";
import type { Collection } from "../../keyspace/collection.js";
import type { Database } from "../../keyspace/database.js";
import { SortedSet } from "../../keyspace/sorted-set.js";
import type { ArgReader } from "../../protocol/args.js";
import { syntaxError } from "../../protocol/errors.js";
import type { Reply } from "../../protocol/reply.js";
import type { CommandContext, Handler } from "../../execution/handler.js";

/** Positions from zero, `to` excluded and never below `from`. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

/** For an inclusive range in which negative indexes count from the end. */
export function spanOf(start: number, stop: number, size: number): Span {
  const from = start < 0 ? Math.max(0, size + start) : Math.min(start, size);
  const to = stop < 0 ? size + stop + 1 : Math.min(stop + 1, size);
  return { from, to: Math.max(from, to) };
}

/** For items whose order the real server does not define. */
export const shuffled = <T>({ shuffle }: CommandContext, items: T[]): T[] => shuffle?.(items) ?? items;

/** RESP3 nests each pair, and RESP2 runs them together. */
export function pairsReply({ protocol }: CommandContext, pairs: readonly (readonly Reply[])[]): Reply {
  if (protocol === 3) return pairs;
  // `flat` takes ten times as long.
  const items: Reply[] = [];
  for (const pair of pairs) items.push(pair[0], pair[1]);
  return items;
}

/** The optional last argument of the pops. */
export function parsePopCount(args: ArgReader): number | undefined {
  if (args.remaining > 1) throw syntaxError();
  return args.done ? undefined : args.atLeast(0, "value is out of range, must be positive");
}

export const parseKeyCount = (args: ArgReader): number => args.atLeast(1, "numkeys should be greater than 0");

/** The LIMIT of SINTERCARD and ZINTERCARD, where zero means none. */
export function parseCardinalityLimit(args: ArgReader): number {
  let limit = 0;
  while (args.accept("LIMIT")) limit = args.atLeast(0, "LIMIT can't be negative");
  args.expectEnd();
  return limit || Infinity;
}

/** Writes the result of a STORE command. An empty one deletes the destination. */
export function store(db: Database, key: Bytes, result: Collection, eventClass: EventClass, event: string): number {
  if (result.size === 0) {
    db.remove(key);
  } else {
    if (result instanceof SortedSet) result.dropSignsOfZero();
    db.replace(key, result);
    db.changed(key, eventClass, event);
  }
  return result.size;
}

export const cardinality =
  (type: new () => Collection): Handler =>
  ({ db }, args) =>
    db.readAs(args.next(), type)?.size ?? 0;

/** HDEL, SREM or ZREM. */
export const removeNames =
  (type: new () => Collection & { delete(name: Bytes): boolean }, eventClass: EventClass, event: string): Handler =>
  ({ db }, args) => {
    const key = args.next();
    const collection = db.getAs(key, type);
    if (!collection) return 0;
    const removed = args.rest().filter((name) => collection.delete(name)).length;
    if (removed > 0) db.shrank(key, collection, eventClass, event);
    return removed;
  };

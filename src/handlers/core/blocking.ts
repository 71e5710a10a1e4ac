// Pops that try several keys, and may wait for one of them to get an element.
import type { Bytes } from "../../base/bytes.js";
import type { Collection } from "../../keyspace/collection.js";
import type { Database } from "../../keyspace/database.js";
import type { ArgReader } from "../../protocol/args.js";
import { refusal } from "../../protocol/errors.js";
import { parseLooseDouble } from "../../base/numbers.js";
import { NULL_ARRAY, type Reply } from "../../protocol/reply.js";
import { Blocked, type Handler } from "../../execution/handler.js";
import { parseKeyCount } from "./collections.js";

/** Seconds, as milliseconds. */
export function parseTimeout(text: Bytes): number {
  const seconds = parseLooseDouble(text);
  if (seconds === undefined) throw refusal("timeout is not a float or out of range");
  const milliseconds = Math.ceil(seconds * 1000);
  if (milliseconds >= 2 ** 63) throw refusal("timeout is out of range");
  if (milliseconds < 0) throw refusal("timeout is negative");
  return milliseconds;
}

/** For the commands that count their timeout in milliseconds. */
export function parseMilliseconds(args: ArgReader, now: number): number {
  const milliseconds = args.integer(() => refusal("timeout is not an integer or out of range"));
  if (milliseconds < 0) throw refusal("timeout is negative");
  if (now + milliseconds >= 2 ** 63) throw refusal("timeout is out of range");
  return milliseconds;
}

/** How elements are taken from one type of collection. */
export interface Popper<T extends Collection, End extends string> {
  readonly type: new () => T;
  readonly ends: readonly End[];
  /** Takes up to `count`, reports the change and returns a reply for each element. */
  pop(db: Database, key: Bytes, collection: T, end: End, count: number): Reply[];
}

/** The first of the keys that exists, and what was taken from it. */
function popFirst<T extends Collection, End extends string>(
  popper: Popper<T, End>,
  db: Database,
  keys: readonly Bytes[],
  end: End,
  count: number,
): [Bytes, Reply[]] | undefined {
  for (const key of keys) {
    const collection = db.getAs(key, popper.type);
    if (collection) return [key, popper.pop(db, key, collection, end, count)];
  }
  return undefined;
}

/** BLPOP, BZPOPMIN and their mirror images. */
export const blockingPop =
  <T extends Collection, End extends string>(popper: Popper<T, End>, end: End): Handler =>
  ({ db }, args) => {
    const keys = args.take(args.remaining - 1);
    const timeoutMs = parseTimeout(args.next());
    return popFirst(popper, db, keys, end, 1)?.flat().flat() ?? new Blocked(keys, timeoutMs, NULL_ARRAY);
  };

/** LMPOP and ZMPOP, or their blocking forms. */
export const multiPop =
  <T extends Collection, End extends string>(popper: Popper<T, End>, { blocking = false } = {}): Handler =>
  ({ db }, args) => {
    const timeout = blocking ? args.next() : "0";
    const keys = args.take(parseKeyCount(args));
    const end = args.oneOf(popper.ends);
    const count = args.accept("COUNT") ? args.atLeast(1, "count should be greater than 0") : 1;
    args.expectEnd();
    const timeoutMs = parseTimeout(timeout);
    return popFirst(popper, db, keys, end, count) ?? (blocking ? new Blocked(keys, timeoutMs, NULL_ARRAY) : NULL_ARRAY);
  };

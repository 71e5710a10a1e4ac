import { type Bytes, lowerAscii } from "../../base/bytes.js";
import type { Database } from "../../keyspace/database.js";
import { type End, List } from "../../keyspace/list.js";
import type { ArgReader } from "../../protocol/args.js";
import { noSuchKey, outOfRange, refusal, syntaxError, wrongArity } from "../../protocol/errors.js";
import { NULL_ARRAY, OK, type Reply } from "../../protocol/reply.js";
import { Blocked, type CommandContext, type Handler, type Handlers, type Outcome } from "../../execution/handler.js";
import { INT64_MAX } from "./arithmetic.js";
import { blockingPop, multiPop, parseTimeout, type Popper } from "./blocking.js";
import { cardinality, parsePopCount, spanOf } from "./collections.js";
import { sendable } from "./room.js";

const ENDS = ["LEFT", "RIGHT"] as const;
const PUSH_EVENT = { LEFT: "lpush", RIGHT: "rpush" };
const POP_EVENT = { LEFT: "lpop", RIGHT: "rpop" };

const popper: Popper<List, End> = {
  type: List,
  ends: ENDS,
  pop(db, key, list, end, count) {
    const taken = Math.min(count, list.size);
    const items = sendable(end === "LEFT" ? list.slice(0, taken) : list.slice(list.size - taken).reverse());
    for (let left = taken; left > 0; left--) list.pop(end);
    if (count > 0) db.shrank(key, list, "list", POP_EVENT[end]);
    return items;
  },
};

const push =
  (end: End, { create = true } = {}): Handler =>
  ({ db }, args) => {
    const key = args.next();
    const list = create ? db.getOrCreate(key, List) : db.getAs(key, List);
    if (!list) return 0;
    while (!args.done) list.push(end, args.next());
    db.changed(key, "list", PUSH_EVENT[end]);
    return list.size;
  };

const pop =
  (end: End): Handler =>
  ({ db }, args) => {
    const key = args.next();
    if (args.remaining > 1) throw wrongArity(lowerAscii(args.argv[0]));
    const count = parsePopCount(args);
    const list = db.getAs(key, List);
    if (!list) return count === undefined ? null : NULL_ARRAY;
    const items = popper.pop(db, key, list, end, count ?? 1);
    return count === undefined ? items[0] : items;
  };

type Route = readonly [from: End, to: End];

const RIGHT_TO_LEFT: Route = ["RIGHT", "LEFT"];

const parseRoute = (args: ArgReader): Route => [args.oneOf(ENDS), args.oneOf(ENDS)];

function move(db: Database, [sourceKey, targetKey]: Bytes[], [from, to]: Route): Bytes | null {
  const source = db.getAs(sourceKey, List);
  if (!source) return null;
  const target = db.getOrCreate(targetKey, List);
  const item = source.pop(from);
  target.push(to, item);
  db.changed(targetKey, "list", PUSH_EVENT[to]);
  db.shrank(sourceKey, source, "list", POP_EVENT[from]);
  return item;
}

function blockingMove(db: Database, keys: Bytes[], route: Route, timeout: Bytes): Outcome {
  const timeoutMs = parseTimeout(timeout);
  return move(db, keys, route) ?? new Blocked([keys[0]], timeoutMs, NULL_ARRAY);
}

/** A negative index counts from the end. */
function positionOf(index: number, { size }: List): number | undefined {
  return index < -size || index >= size ? undefined : (index + size) % size;
}

function lindex({ db }: CommandContext, args: ArgReader): Reply {
  const list = db.readAs(args.next(), List);
  if (!list) return null;
  const index = positionOf(args.integer(), list);
  return index === undefined ? null : list.at(index);
}

function lset({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const list = db.getAs(key, List);
  if (!list) throw noSuchKey();
  // The real servers look only at the lower 32 bits of this index.
  const index = positionOf(Number(BigInt.asIntN(32, args.int64())), list);
  if (index === undefined) throw refusal("index out of range");
  list.put(index, args.next());
  db.changed(key, "list", "lset");
  return OK;
}

function linsert({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const side = args.oneOf(["BEFORE", "AFTER"]);
  const [pivot, item] = args.rest();
  const list = db.getAs(key, List);
  if (!list) return 0;
  let index = 0;
  while (index < list.size && list.at(index) !== pivot) index++;
  if (index === list.size) return -1;
  list.insert(side === "AFTER" ? index + 1 : index, item);
  db.changed(key, "list", "linsert");
  return list.size;
}

function lrange({ db }: CommandContext, args: ArgReader): Reply {
  const [key, start, stop] = [args.next(), args.integer(), args.integer()];
  const list = db.readAs(key, List);
  if (!list) return [];
  const { from, to } = spanOf(start, stop, list.size);
  return list.slice(from, to);
}

function ltrim({ db }: CommandContext, args: ArgReader): Reply {
  const [key, start, stop] = [args.next(), args.integer(), args.integer()];
  const list = db.getAs(key, List);
  if (!list) return OK;
  const { from, to } = spanOf(start, stop, list.size);
  while (list.size > to) list.pop("RIGHT");
  while (list.size > to - from) list.pop("LEFT");
  db.shrank(key, list, "list", "ltrim");
  return OK;
}

function parseNegatable(args: ArgReader): number {
  const value = args.int64();
  if (value < -INT64_MAX) throw outOfRange(-INT64_MAX, INT64_MAX);
  return Number(value);
}

function lrem({ db }: CommandContext, args: ArgReader): Reply {
  const [key, count, item] = [args.next(), parseNegatable(args), args.next()];
  const list = db.getAs(key, List);
  if (!list) return 0;
  const removed = list.remove(item, count < 0 ? "RIGHT" : "LEFT", Math.abs(count) || Infinity);
  if (removed > 0) db.shrank(key, list, "list", "lrem");
  return removed;
}

function parseRank(args: ArgReader): number {
  const rank = parseNegatable(args);
  if (rank !== 0) return rank;
  throw refusal(
    "RANK can't be zero: use 1 to start from the first match, 2 from the second ... " +
      "or use negative to start from the end of the list",
  );
}

function lpos({ db }: CommandContext, args: ArgReader): Reply {
  const [key, item] = args.take(2);
  let rank = 1;
  let count: number | undefined;
  let reach = Infinity;
  while (!args.done) {
    if (args.accept("RANK")) rank = parseRank(args);
    else if (args.accept("COUNT")) count = args.atLeast(0, "COUNT can't be negative") || Infinity;
    else if (args.accept("MAXLEN")) reach = args.atLeast(0, "MAXLEN can't be negative") || Infinity;
    else throw syntaxError();
  }
  const list = db.readAs(key, List) ?? new List();
  const found: number[] = [];
  for (let step = 0, matches = 0; step < Math.min(list.size, reach) && found.length < (count ?? 1); step++) {
    const index = rank < 0 ? list.size - 1 - step : step;
    if (list.at(index) === item && ++matches >= Math.abs(rank)) found.push(index);
  }
  return count === undefined ? (found[0] ?? null) : found;
}

export const listHandlers: Handlers = {
  LPUSH: push("LEFT"),
  RPUSH: push("RIGHT"),
  LPUSHX: push("LEFT", { create: false }),
  RPUSHX: push("RIGHT", { create: false }),
  LPOP: pop("LEFT"),
  RPOP: pop("RIGHT"),
  BLPOP: blockingPop(popper, "LEFT"),
  BRPOP: blockingPop(popper, "RIGHT"),
  LMPOP: multiPop(popper),
  BLMPOP: multiPop(popper, { blocking: true }),
  LMOVE: ({ db }, args) => move(db, args.take(2), parseRoute(args)),
  RPOPLPUSH: ({ db }, args) => move(db, args.take(2), RIGHT_TO_LEFT),
  BLMOVE: ({ db }, args) => blockingMove(db, args.take(2), parseRoute(args), args.next()),
  BRPOPLPUSH: ({ db }, args) => blockingMove(db, args.take(2), RIGHT_TO_LEFT, args.next()),
  LLEN: cardinality(List),
  LINDEX: lindex,
  LSET: lset,
  LINSERT: linsert,
  LRANGE: lrange,
  LTRIM: ltrim,
  LREM: lrem,
  LPOS: lpos,
};

import { type Bytes, lowerAscii } from "../../base/bytes.js";
import type { Database } from "../../keyspace/database.js";
import type { Keyspace } from "../../keyspace/keyspace.js";
import { isString, type StringValue } from "../../keyspace/string.js";
import { type ArgReader, parseInt64 } from "../../protocol/args.js";
import { notAFloat, notAnInteger, refusal, wrongArity } from "../../protocol/errors.js";
import { OK, type Reply } from "../../protocol/reply.js";
import type { CommandContext, Handler, Handlers } from "../../execution/handler.js";
import { addInt64, addLongDoubles, INT64_MAX, parseLongDouble } from "./arithmetic.js";
import { EX, parseWriteOptions, PX, type TimeFormat, timesOr, toDeadline, type WrittenTime } from "./deadlines.js";
import { expireKey, persistKey } from "./expiry.js";
import { lcs } from "./lcs.js";
import { checkPadding, checkReplySize } from "./room.js";

const SET_OPTIONS = {
  valkey: [["NX", "XX", "IFEQ"], ["GET"], timesOr("KEEPTTL")],
  redis: [["NX", "XX"], ["GET"], timesOr("KEEPTTL")],
};
const GETEX_OPTIONS = [timesOr("PERSIST")];
const MSETEX_OPTIONS = [["NX", "XX"], timesOr("KEEPTTL")];
const INT32_MAX = 2 ** 31 - 1;
/** No number is longer, and a bitmap is not worth copying to find that out. */
const LONGEST_NUMBER = 5120;

function checkLength({ settings }: Keyspace, length: number): void {
  if (length > settings["proto-max-bulk-len"])
    throw refusal("string exceeds maximum allowed size (proto-max-bulk-len)");
}

const read = (db: Database, key: Bytes): Bytes | null => db.readString(key)?.slice() ?? null;

const holds = (value: StringValue | undefined, expected: Bytes): boolean =>
  value?.length === expected.length && value.slice() === expected;

const numberAt = (db: Database, key: Bytes): Bytes => db.getString(key)?.slice(0, LONGEST_NUMBER) ?? "0";

function overwrite(db: Database, key: Bytes, value: Bytes, deadline?: number): void {
  db.replace(key, value, deadline);
  db.changed(key, "string", "set");
  if (deadline !== undefined) db.changed(key, "generic", "expire");
}

/** Keeps the key's expiry. */
function update(db: Database, key: Bytes, value: Bytes, event: string): Bytes {
  db.set(key, value);
  db.changed(key, "string", event);
  return value;
}

function set(context: CommandContext, args: ArgReader): Reply {
  const { db, keyspace } = context;
  const key = args.next();
  const value = args.next();
  const { keywords, time, expected } = parseWriteOptions(args, SET_OPTIONS[context.flavor]);
  const deadline = time && toDeadline(time, keyspace.now, args, 1);
  const wantsOld = keywords.has("GET");
  const old = wantsOld ? read(db, key) : null;
  if (keywords.size > 0 && keywords.has(db.get(key) === undefined ? "XX" : "NX")) return old;
  if (expected !== undefined && !holds(db.getString(key), expected)) return old;

  if (keywords.has("KEEPTTL")) update(db, key, value, "set");
  else if (deadline === undefined || deadline > keyspace.now) overwrite(db, key, value, deadline);
  else if (db.has(key)) expireKey(context, key, deadline);
  return wantsOld ? old : OK;
}

const setWithExpiry =
  (format: TimeFormat): Handler =>
  ({ db, keyspace }, args) => {
    const [key, text, value] = args.rest();
    overwrite(db, key, value, toDeadline({ text, format }, keyspace.now, args, 1));
    return OK;
  };

function expectPairs(args: ArgReader): void {
  if (args.remaining % 2 !== 0) throw wrongArity(lowerAscii(args.argv[0]));
}

function mset({ db }: CommandContext, args: ArgReader): Reply {
  expectPairs(args);
  while (!args.done) overwrite(db, args.next(), args.next());
  return OK;
}

function msetnx(context: CommandContext, args: ArgReader): Reply {
  expectPairs(args);
  if (args.argv.some((key, at) => at % 2 === 1 && context.db.has(key))) return 0;
  mset(context, args);
  return 1;
}

function msetex({ db, keyspace }: CommandContext, args: ArgReader): Reply {
  const invalid = "invalid numkeys value or out of range";
  const count = args.atLeast(1, invalid);
  if (count > INT32_MAX) throw refusal(invalid);
  const pairs = args.take(2 * count);
  const keys = pairs.filter((_, at) => at % 2 === 0);
  const { keywords, time } = parseWriteOptions(args, MSETEX_OPTIONS);
  const deadline = time && toDeadline(time, keyspace.now, args, 1);
  if (keys.some((key) => keywords.has(db.has(key) ? "NX" : "XX"))) return 0;
  keys.forEach((key, at) => {
    if (keywords.has("KEEPTTL")) update(db, key, pairs[2 * at + 1], "set");
    else overwrite(db, key, pairs[2 * at + 1], deadline);
  });
  return 1;
}

function getset({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const old = read(db, key);
  overwrite(db, key, args.next());
  return old;
}

function getdel({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const value = read(db, key);
  db.remove(key);
  return value;
}

function getex(context: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const { keywords, time } = parseWriteOptions(args, GETEX_OPTIONS);
  const deadlineOf = (written: WrittenTime): number => toDeadline(written, context.keyspace.now, args, 1);
  // Valkey refuses a wrong time whatever the key holds.
  if (time && context.flavor === "valkey") deadlineOf(time);
  const value = read(context.db, key);
  if (value === null) return null;
  if (time) expireKey(context, key, deadlineOf(time));
  else if (keywords.has("PERSIST")) persistKey(context, key);
  return value;
}

function delifeq({ db }: CommandContext, args: ArgReader): Reply {
  const [key, expected] = args.rest();
  return Number(holds(db.getString(key), expected) && db.remove(key));
}

function mget({ db }: CommandContext, args: ArgReader): Reply {
  const values = args
    .rest()
    .map((key) => db.read(key))
    .map((value) => (isString(value) ? value : null));
  if (values.length > 1) checkReplySize(values.reduce((bytes, value) => bytes + (value?.length ?? 0), 0));
  return values.map((value) => value?.slice() ?? null);
}

/** Returns the new length. */
function patch({ db, keyspace }: CommandContext, key: Bytes, offset: number, bytes: Bytes, event: string): number {
  checkLength(keyspace, offset + bytes.length);
  checkPadding(db.getString(key)?.length ?? 0, offset);
  const string = db.getEditable(key, offset + bytes.length);
  string.write(offset, bytes);
  db.changed(key, "string", event);
  return string.length;
}

function append(context: CommandContext, args: ArgReader): Reply {
  const [key, suffix] = args.rest();
  const old = context.db.getString(key);
  if (old === undefined) return update(context.db, key, suffix, "append").length;
  return patch(context, key, old.length, suffix, "append");
}

function getrange({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const start = args.integer();
  const end = args.integer();
  const value = db.readString(key) ?? "";
  if (start < 0 && end < 0 && start > end) return "";
  // Unlike in LRANGE, an end before the start of the value still takes the first byte.
  const [from, to] = [start, end].map((index) => (index < 0 ? Math.max(0, value.length + index) : index));
  return value.slice(from, to + 1);
}

function setrange(context: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const offset = args.integer();
  const bytes = args.next();
  if (offset < 0) throw refusal("offset is out of range");
  const old = context.db.getString(key) ?? "";
  return bytes === "" ? old.length : patch(context, key, offset, bytes, "setrange");
}

function increment(db: Database, key: Bytes, by: bigint): Reply {
  const old = parseInt64(numberAt(db, key));
  if (old === undefined) throw notAnInteger();
  const sum = addInt64(old, by);
  update(db, key, String(sum), "incrby");
  return sum;
}

function decrby({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const by = -args.int64();
  if (by > INT64_MAX) throw refusal("decrement would overflow");
  return increment(db, key, by);
}

function incrbyfloat({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const old = parseLongDouble(numberAt(db, key));
  const by = parseLongDouble(args.next());
  if (!old || !by) throw notAFloat();
  return update(db, key, addLongDoubles(old, by), "incrbyfloat");
}

export const stringHandlers: Handlers = {
  SET: set,
  SETNX: msetnx,
  SETEX: setWithExpiry(EX),
  PSETEX: setWithExpiry(PX),
  MSET: mset,
  MSETNX: msetnx,
  MSETEX: msetex,
  GET: ({ db }, args) => read(db, args.next()),
  GETSET: getset,
  GETDEL: getdel,
  GETEX: getex,
  DELIFEQ: delifeq,
  MGET: mget,
  STRLEN: ({ db }, args) => db.readString(args.next())?.length ?? 0,
  APPEND: append,
  GETRANGE: getrange,
  SUBSTR: getrange,
  SETRANGE: setrange,
  INCR: ({ db }, args) => increment(db, args.next(), 1n),
  DECR: ({ db }, args) => increment(db, args.next(), -1n),
  INCRBY: ({ db }, args) => increment(db, args.next(), args.int64()),
  DECRBY: decrby,
  INCRBYFLOAT: incrbyfloat,
  LCS: lcs,
};

import { constants } from "node:buffer";
import { type Bytes, lowerAscii } from "../../base/bytes.js";
import type { Database } from "../../keyspace/database.js";
import { type ArgReader, parseInt64 } from "../../protocol/args.js";
import { notAFloat, notAnInteger, refusal, wrongArity } from "../../protocol/errors.js";
import { OK, type Reply } from "../../protocol/reply.js";
import type { CommandContext, Handler, Handlers } from "../../execution/handler.js";
import { addInt64, addLongDoubles, INT64_MAX, parseLongDouble } from "./arithmetic.js";
import { EX, parseWriteOptions, PX, type TimeFormat, timesOr, toDeadline } from "./deadlines.js";
import { expireKey, persistKey } from "./expiry.js";
import { lcs } from "./lcs.js";

const SET_OPTIONS = [["NX", "XX", "IFEQ"], ["GET"], timesOr("KEEPTTL")];
const GETEX_OPTIONS = [timesOr("PERSIST")];

/** V8's limit is a few bytes below the server's 512 MB. */
function checkLength(length: number): void {
  if (length > constants.MAX_STRING_LENGTH) throw refusal("string exceeds maximum allowed size (proto-max-bulk-len)");
}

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

function set({ db, keyspace }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const value = args.next();
  const { keywords, time, expected } = parseWriteOptions(args, SET_OPTIONS);
  const deadline = time && toDeadline(time, keyspace.now, args, 1);
  const wantsOld = keywords.has("GET");
  const old = wantsOld || expected !== undefined ? db.getString(key) : undefined;
  const exists = db.has(key);
  const refused = keywords.has(exists ? "NX" : "XX") || (expected !== undefined && expected !== old);
  if (refused) return wantsOld ? (old ?? null) : null;

  if (keywords.has("KEEPTTL")) update(db, key, value, "set");
  else if (deadline !== undefined && deadline <= keyspace.now) db.remove(key);
  else overwrite(db, key, value, deadline);
  return wantsOld ? (old ?? null) : OK;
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

function getset({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const old = db.getString(key);
  overwrite(db, key, args.next());
  return old ?? null;
}

function getdel({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const value = db.getString(key);
  db.remove(key);
  return value ?? null;
}

function getex(context: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const { keywords, time } = parseWriteOptions(args, GETEX_OPTIONS);
  const value = context.db.getString(key);
  if (value === undefined) return null;
  if (time) expireKey(context, key, toDeadline(time, context.keyspace.now, args, 1));
  else if (keywords.has("PERSIST")) persistKey(context, key);
  return value;
}

function delifeq({ db }: CommandContext, args: ArgReader): Reply {
  const [key, expected] = args.rest();
  return Number(db.getString(key) === expected && db.remove(key));
}

function mget({ db }: CommandContext, args: ArgReader): Reply {
  return args.rest().map((key) => {
    const value = db.get(key);
    return typeof value === "string" ? value : null;
  });
}

function append({ db }: CommandContext, args: ArgReader): Reply {
  const [key, suffix] = args.rest();
  const old = db.getString(key) ?? "";
  checkLength(old.length + suffix.length);
  return update(db, key, old + suffix, "append").length;
}

function getrange({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const start = args.integer();
  const end = args.integer();
  const value = db.getString(key) ?? "";
  if (start < 0 && end < 0 && start > end) return "";
  // Unlike in LRANGE, an end before the start of the value still takes the first byte.
  return value.slice(start, (end < 0 ? Math.max(0, value.length + end) : end) + 1);
}

function setrange({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const offset = args.integer();
  const patch = args.next();
  if (offset < 0) throw refusal("offset is out of range");
  const old = db.getString(key) ?? "";
  if (patch === "") return old.length;
  checkLength(offset + patch.length);
  const patched = old.slice(0, offset).padEnd(offset, "\0") + patch + old.slice(offset + patch.length);
  return update(db, key, patched, "setrange").length;
}

function increment(db: Database, key: Bytes, by: bigint): Reply {
  const old = parseInt64(db.getString(key) ?? "0");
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
  const old = parseLongDouble(db.getString(key) ?? "0");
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
  GET: ({ db }, args) => db.getString(args.next()) ?? null,
  GETSET: getset,
  GETDEL: getdel,
  GETEX: getex,
  DELIFEQ: delifeq,
  MGET: mget,
  STRLEN: ({ db }, args) => db.getString(args.next())?.length ?? 0,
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

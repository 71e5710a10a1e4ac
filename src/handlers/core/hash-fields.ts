// The hash commands that end in `FIELDS numfields field ...`: field expiry, and the reads and writes that set it.
import { type Bytes, upperAscii } from "../../base/bytes.js";
import { Hash } from "../../keyspace/hash.js";
import { ArgReader } from "../../protocol/args.js";
import { type CommandError, refusal, syntaxError } from "../../protocol/errors.js";
import type { Reply } from "../../protocol/reply.js";
import type { CommandContext, Handler, Handlers } from "../../execution/handler.js";
import {
  type DeadlineCondition,
  EX,
  EXAT,
  formatDeadline,
  parseDeadlineCondition,
  parseWriteOptions,
  PX,
  PXAT,
  type TimeFormat,
  timesOr,
  toDeadline,
} from "./deadlines.js";
import { valueReply } from "./hash.js";

const HSETEX_OPTIONS = [["NX", "XX"], ["FNX", "FXX"], timesOr("KEEPTTL")];
const HGETEX_OPTIONS = [timesOr("PERSIST")];

// What the commands answer for each field.
const NO_FIELD = -2;
const NO_EXPIRY = -1;
const UNCHANGED = 0;
const CHANGED = 1;
const DELETED = 2;

const wrongFieldCount = (): CommandError =>
  refusal("numfields should be greater than 0 and match the provided number of fields");

/** Takes the arguments that come before FIELDS. */
function takeOptions(args: ArgReader): Bytes[] {
  const end = args.argv.findIndex((word, at) => at >= args.position && upperAscii(word) === "FIELDS");
  if (end < 0 || end === args.argv.length - 1) throw wrongFieldCount();
  return args.take(end - args.position);
}

/** Reads from the place of FIELDS on. The commands that have no options never look at that word itself. */
function takeFields(args: ArgReader, wordsPerField = 1, mismatch = wrongFieldCount): Bytes[] {
  args.next();
  const count = args.integer();
  if (count === 0 || count * wordsPerField !== args.remaining) throw mismatch();
  return args.rest();
}

function expireFields(
  { db, keyspace }: CommandContext,
  key: Bytes,
  fields: readonly Bytes[],
  deadline: number,
  allows: DeadlineCondition = () => true,
): number[] {
  const hash = db.getAs(key, Hash);
  const passed = deadline <= keyspace.now;
  const results = fields.map((field) => {
    if (hash?.get(field) === undefined) return NO_FIELD;
    if (!allows(hash.expiresAt(field), deadline)) return UNCHANGED;
    if (passed) hash.delete(field);
    else db.setFieldExpiry(key, hash, field, deadline);
    return passed ? DELETED : CHANGED;
  });
  if (hash && results.some((result) => result > UNCHANGED))
    db.shrank(key, hash, "hash", passed ? "hexpired" : "hexpire");
  return results;
}

function persistFields({ db }: CommandContext, key: Bytes, fields: readonly Bytes[]): number[] {
  const hash = db.getAs(key, Hash);
  const results = fields.map((field) => {
    if (hash?.get(field) === undefined) return NO_FIELD;
    return hash.persist(field) ? CHANGED : NO_EXPIRY;
  });
  if (results.includes(CHANGED)) db.changed(key, "hash", "hpersist");
  return results;
}

const expire =
  (format: TimeFormat): Handler =>
  (context, args) => {
    const [key, text] = args.take(2);
    const allows = parseDeadlineCondition(takeOptions(args));
    const fields = takeFields(args);
    return expireFields(context, key, fields, toDeadline({ text, format }, context.keyspace.now, args, 0), allows);
  };

const timeToLive =
  (format: TimeFormat): Handler =>
  ({ db, keyspace }, args) => {
    const key = args.next();
    const fields = takeFields(args, 1, syntaxError);
    const hash = db.readAs(key, Hash);
    return fields.map((field) =>
      hash?.get(field) === undefined ? NO_FIELD : formatDeadline(hash.expiresAt(field), format, keyspace.now),
    );
  };

function hgetex(context: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const { keywords, time } = parseWriteOptions(new ArgReader(takeOptions(args), 0), HGETEX_OPTIONS);
  const fields = takeFields(args);
  const hash = context.db.readAs(key, Hash);
  const values = fields.map((field) => valueReply(hash, field));
  if (time) expireFields(context, key, fields, toDeadline(time, context.keyspace.now, args, 0));
  else if (keywords.has("PERSIST")) persistFields(context, key, fields);
  return values;
}

function hsetex(context: CommandContext, args: ArgReader): Reply {
  const { db, keyspace } = context;
  const key = args.next();
  const { keywords, time } = parseWriteOptions(new ArgReader(takeOptions(args), 0), HSETEX_OPTIONS);
  const pairs = takeFields(args, 2);
  const fields = pairs.filter((_, at) => at % 2 === 0);
  const old = db.getAs(key, Hash);
  if (keywords.has(old ? "NX" : "XX")) return 0;
  const deadline = time && toDeadline(time, keyspace.now, args, 0);
  if (fields.some((field) => keywords.has(old?.get(field) === undefined ? "FXX" : "FNX"))) return 0;

  const hash = db.getOrCreate(key, Hash);
  fields.forEach((field, at) => {
    if (!keywords.has("KEEPTTL")) hash.persist(field);
    hash.update(field, pairs[2 * at + 1]);
  });
  db.changed(key, "hash", "hset");
  if (deadline === undefined) return 1;
  if (deadline <= keyspace.now) db.changed(key, "hash", "hexpire");
  expireFields(context, key, fields, deadline);
  return 1;
}

function hgetdel({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  if (upperAscii(args.peek() ?? "") !== "FIELDS") throw syntaxError();
  const fields = takeFields(args);
  const hash = db.getAs(key, Hash);
  const values = fields.map((field) => {
    const value = valueReply(hash, field);
    hash?.delete(field);
    return value;
  });
  if (hash && values.some((value) => value !== null)) db.shrank(key, hash, "hash", "hdel");
  return values;
}

export const hashFieldHandlers: Handlers = {
  HEXPIRE: expire(EX),
  HPEXPIRE: expire(PX),
  HEXPIREAT: expire(EXAT),
  HPEXPIREAT: expire(PXAT),
  HTTL: timeToLive(EX),
  HPTTL: timeToLive(PX),
  HEXPIRETIME: timeToLive(EXAT),
  HPEXPIRETIME: timeToLive(PXAT),
  HPERSIST: (context, args) => persistFields(context, args.next(), takeFields(args)),
  HGETEX: hgetex,
  HSETEX: hsetex,
  HGETDEL: hgetdel,
};

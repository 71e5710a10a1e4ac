// The hash commands that have `FIELDS numfields field ...`: field expiry, and the reads and writes that set it.
import type { Bytes } from "../../base/bytes.js";
import type { CommandContext, Handler, Handlers } from "../../execution/handler.js";
import { Hash } from "../../keyspace/hash.js";
import type { ArgReader } from "../../protocol/args.js";
import type { Reply } from "../../protocol/reply.js";
import { type DeadlineCondition, EX, EXAT, formatDeadline, PX, PXAT, type TimeFormat } from "./deadlines.js";
import { FIELD_SYNTAX } from "./hash-field-syntax.js";
import { valueReply } from "./hash.js";
import { sendable } from "./room.js";

// What the commands answer for each field.
const NO_FIELD = -2;
const NO_EXPIRY = -1;
const UNCHANGED = 0;
const CHANGED = 1;
const DELETED = 2;

/** Takes the key, and gives its hash together with what `parse` makes of the other arguments. */
function open<Request>(
  { db, flavor }: CommandContext,
  args: ArgReader,
  purpose: "read" | "write",
  parse: () => Request,
): [key: Bytes, hash: Hash | undefined, request: Request] {
  const key = args.next();
  const lookUp = (): Hash | undefined => (purpose === "read" ? db.readAs(key, Hash) : db.getAs(key, Hash));
  if (FIELD_SYNTAX[flavor].checksTypeFirst) return [key, lookUp(), parse()];
  const request = parse();
  return [key, lookUp(), request];
}

const openWithFields = (
  context: CommandContext,
  args: ArgReader,
  purpose: "read" | "write",
): [Bytes, Hash | undefined, Bytes[]] =>
  open(context, args, purpose, () => FIELD_SYNTAX[context.flavor].fields(args, purpose));

function expireFields(
  { db, keyspace, flavor }: CommandContext,
  key: Bytes,
  hash: Hash | undefined,
  { fields, deadline, allows }: { fields: readonly Bytes[]; deadline: number; allows?: DeadlineCondition },
): number[] {
  const passed = deadline <= keyspace.now;
  if (flavor === "redis") hash?.admitExpiries();
  const results = fields.map((field) => {
    if (hash?.get(field) === undefined) return NO_FIELD;
    if (allows && !allows(hash.expiresAt(field), deadline)) return UNCHANGED;
    if (passed) keyspace.expiredFields += Number(hash.delete(field));
    else db.setFieldExpiry(key, hash, field, deadline);
    return passed ? DELETED : CHANGED;
  });
  const event = !passed ? "hexpire" : flavor === "redis" ? "hdel" : "hexpired";
  if (hash && results.some((result) => result > UNCHANGED)) db.shrank(key, hash, "hash", event);
  return results;
}

function persistFields({ db }: CommandContext, key: Bytes, hash: Hash | undefined, fields: readonly Bytes[]): number[] {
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
    const { flavor, keyspace } = context;
    return expireFields(
      context,
      ...open(context, args, "write", () => FIELD_SYNTAX[flavor].expiry(args, format, keyspace.now)),
    );
  };

const timeToLive =
  (format: TimeFormat): Handler =>
  (context, args) => {
    const [, hash, fields] = openWithFields(context, args, "read");
    const round = context.flavor === "redis" ? Math.ceil : Math.round;
    return fields.map((field) =>
      hash?.get(field) === undefined
        ? NO_FIELD
        : formatDeadline(hash.expiresAt(field), format, context.keyspace.now, round),
    );
  };

/** If the fields are being deleted, one that is named again is gone by then. */
function valuesOf(hash: Hash | undefined, fields: readonly Bytes[], areDeleted: boolean): Reply[] {
  const seen = new Set<Bytes>();
  return sendable(
    fields.map((field) => (areDeleted && seen.size === seen.add(field).size ? null : valueReply(hash, field))),
  );
}

function hgetex(context: CommandContext, args: ArgReader): Reply {
  const { flavor, keyspace } = context;
  const [key, hash, request] = open(context, args, flavor === "redis" ? "write" : "read", () =>
    FIELD_SYNTAX[flavor].write(args, "HGETEX", keyspace.now),
  );
  const [fields, deadline] = [request.words, request.deadline()];
  const values = valuesOf(hash, fields, deadline !== undefined && deadline <= keyspace.now);
  if (flavor === "redis" && request.keywords.size > 0) hash?.admitExpiries();
  if (deadline !== undefined) expireFields(context, key, hash, { fields, deadline });
  else if (request.keywords.has("PERSIST")) persistFields(context, key, hash, fields);
  return values;
}

function hsetex(context: CommandContext, args: ArgReader): Reply {
  const { db, keyspace, flavor } = context;
  const key = args.next();
  const { words, keywords, ...request } = FIELD_SYNTAX[flavor].write(args, "HSETEX", keyspace.now);
  const fields = words.filter((_, at) => at % 2 === 0);
  const old = db.getAs(key, Hash);
  if (keywords.has(old ? "NX" : "XX")) return 0;
  const deadline = request.deadline();
  if (fields.some((field) => keywords.has(old?.get(field) === undefined ? "FXX" : "FNX"))) return 0;

  const hash = db.getOrCreate(key, Hash);
  fields.forEach((field, at) => {
    if (!keywords.has("KEEPTTL")) hash.persist(field);
    hash.update(field, words[2 * at + 1]);
  });
  db.changed(key, "hash", "hset");
  if (deadline === undefined) return 1;
  if (deadline <= keyspace.now && flavor === "valkey") db.changed(key, "hash", "hexpire");
  expireFields(context, key, hash, { fields, deadline });
  return 1;
}

function hgetdel(context: CommandContext, args: ArgReader): Reply {
  const [key, hash, fields] = openWithFields(context, args, "write");
  const values = valuesOf(hash, fields, true);
  if (hash && fields.filter((field) => hash.delete(field)).length > 0) context.db.shrank(key, hash, "hash", "hdel");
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
  HPERSIST: (context, args) => persistFields(context, ...openWithFields(context, args, "write")),
  HGETEX: hgetex,
  HSETEX: hsetex,
  HGETDEL: hgetdel,
};

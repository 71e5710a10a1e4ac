import { type Bytes, lowerAscii } from "../../base/bytes.js";
import type { Database } from "../../keyspace/database.js";
import { Hash } from "../../keyspace/hash.js";
import { type ArgReader, parseInt64 } from "../../protocol/args.js";
import { notAFloat, refusal, wrongArity } from "../../protocol/errors.js";
import { map, OK, type Reply } from "../../protocol/reply.js";
import type { CommandContext, Handlers } from "../../execution/handler.js";
import { addInt64, addLongDoubles, parseLongDouble } from "./arithmetic.js";
import { cardinality, removeNames } from "./collections.js";
import { isCompact } from "./object.js";
import { randomNames } from "./sampling.js";
import { scanCollection } from "./scan.js";

export const valueReply = (hash: Hash | undefined, field: Bytes): Reply => hash?.get(field) ?? null;

const getField = (db: Database, key: Bytes, field: Bytes): Bytes | undefined => db.getAs(key, Hash)?.get(field);

const readField = (db: Database, key: Bytes, field: Bytes): Bytes | undefined => db.readAs(key, Hash)?.get(field);

/** Keeps the field's expiry. */
function writeField(db: Database, key: Bytes, field: Bytes, value: Bytes, event: string): void {
  db.getOrCreate(key, Hash).update(field, value);
  db.changed(key, "hash", event);
}

function hset({ db }: CommandContext, args: ArgReader): number {
  const key = args.next();
  if (args.remaining % 2 !== 0) throw wrongArity(lowerAscii(args.argv[0]));
  let hash = db.getAs(key, Hash);
  const before = hash?.size ?? 0;
  if (hash) while (!args.done) hash.set(args.next(), args.next());
  else db.set(key, (hash = Hash.of(args.argv, args.position)));
  db.changed(key, "hash", "hset");
  return hash.size - before;
}

function hmset(context: CommandContext, args: ArgReader): Reply {
  hset(context, args);
  return OK;
}

function hsetnx({ db }: CommandContext, args: ArgReader): Reply {
  const [key, field, value] = args.rest();
  if (getField(db, key, field) !== undefined) return 0;
  writeField(db, key, field, value, "hset");
  return 1;
}

function hmget({ db }: CommandContext, args: ArgReader): Reply {
  const hash = db.readAs(args.next(), Hash);
  return args.rest().map((field) => valueReply(hash, field));
}

function hgetall(context: CommandContext, args: ArgReader): Reply {
  const { db, shuffle } = context;
  const hash = db.readAs(args.next(), Hash);
  // HKEYS and HVALS are never shuffled: whatever their order, the real ones agree with each other.
  if (!shuffle || !hash || isCompact(context, hash)) return map(hash?.toPairs() ?? []);
  return map(shuffle(hash.names()).flatMap((field) => [field, valueReply(hash, field)]));
}

function hincrby({ db }: CommandContext, args: ArgReader): Reply {
  const [key, field] = args.take(2);
  const by = args.int64();
  const old = parseInt64(getField(db, key, field) ?? "0");
  if (old === undefined) throw refusal("hash value is not an integer");
  const sum = addInt64(old, by);
  writeField(db, key, field, String(sum), "hincrby");
  return sum;
}

function hincrbyfloat({ db }: CommandContext, args: ArgReader): Reply {
  const [key, field] = args.take(2);
  const by = parseLongDouble(args.next());
  if (!by) throw notAFloat();
  if (by === "infinite") throw refusal("value is NaN or Infinity");
  const old = parseLongDouble(getField(db, key, field) ?? "0");
  if (!old) throw refusal("hash value is not a float");
  const sum = addLongDoubles(old, by);
  writeField(db, key, field, sum, "hincrbyfloat");
  return sum;
}

export const hashHandlers: Handlers = {
  HSET: hset,
  HMSET: hmset,
  HSETNX: hsetnx,
  HGET: ({ db }, args) => readField(db, args.next(), args.next()) ?? null,
  HMGET: hmget,
  HGETALL: hgetall,
  HKEYS: ({ db }, args) => db.readAs(args.next(), Hash)?.names() ?? [],
  HVALS: ({ db }, args) => (db.readAs(args.next(), Hash)?.toPairs() ?? []).filter((_, at) => at % 2 === 1),
  HLEN: cardinality(Hash),
  HEXISTS: ({ db }, args) => Number(readField(db, args.next(), args.next()) !== undefined),
  HSTRLEN: ({ db }, args) => readField(db, args.next(), args.next())?.length ?? 0,
  HDEL: removeNames(Hash, "hash", "hdel"),
  HINCRBY: hincrby,
  HINCRBYFLOAT: hincrbyfloat,
  HRANDFIELD: randomNames(Hash, { option: "WITHVALUES", of: valueReply }),
  HSCAN: scanCollection("HSCAN", Hash, valueReply),
};

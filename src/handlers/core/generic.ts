import type { Shard } from "../../execution/cluster/topology.js";
import type { Bytes } from "../../base/bytes.js";
import { matchesGlob } from "../../base/glob.js";
import type { Database } from "../../keyspace/database.js";
import { List } from "../../keyspace/list.js";
import { cloneValue, typeOf, type Value } from "../../keyspace/value.js";
import type { ArgReader } from "../../protocol/args.js";
import { type CommandError, noSuchKey, outOfRange, refusal, syntaxError } from "../../protocol/errors.js";
import { checkGlob } from "../../protocol/patterns.js";
import { OK, type Reply, status } from "../../protocol/reply.js";
import type { CommandContext, Handlers } from "../../execution/handler.js";
import { shuffled } from "./collections.js";
import { ITEM_BYTES, reserve } from "./room.js";
import { scan } from "./scan.js";
import { inGroups } from "../../base/groups.js";
import { holdsSuggestions } from "../../rdb/module-values.js";

const KEYS_PER_DELETION = 4096;
const INT32_LIMIT = 2n ** 31n;

const sameObject = (): CommandError => refusal("source and destination objects are the same");

function parseDbIndex(args: ArgReader, invalid?: () => CommandError): number {
  const index = args.integer(invalid);
  if (index >= -INT32_LIMIT && index < INT32_LIMIT) return index;
  throw invalid?.() ?? outOfRange(-INT32_LIMIT, INT32_LIMIT - 1n);
}

function databaseAt({ keyspace: { databases, settings }, clustered }: CommandContext, index: number): Database {
  if (index < 0 || index >= (clustered ? 1 : settings.databases)) throw refusal("DB index is out of range");
  return databases[index];
}

function del({ db }: CommandContext, args: ArgReader): Reply {
  let deleted = 0;
  while (!args.done) if (db.remove(args.next())) deleted++;
  return deleted;
}

function type({ db }: CommandContext, args: ArgReader): Reply {
  const value = db.inspect(args.next());
  return status(value === undefined ? "none" : typeOf(value));
}

/** Returns whether the key got its new name. */
function rename(db: Database, [from, to]: Bytes[], overwrite: boolean): boolean {
  const value = db.get(from);
  if (value === undefined) throw noSuchKey();
  if (from === to || (db.has(to) && !overwrite)) return false;
  db.delete(to);
  db.replace(to, value, db.expiresAt(from));
  db.delete(from);
  db.changed(from, "generic", "rename_from");
  db.changed(to, "generic", "rename_to");
  return true;
}

function move(context: CommandContext, args: ArgReader): Reply {
  const { db } = context;
  if (context.clustered && context.flavor === "redis") throw refusal("MOVE is not allowed in cluster mode");
  const key = args.next();
  const target = databaseAt(context, parseDbIndex(args));
  if (target === db) throw sameObject();
  const value = db.get(key);
  if (value === undefined || target.has(key)) return 0;
  target.replace(key, value, db.expiresAt(key));
  db.delete(key);
  db.changed(key, "generic", "move_from");
  target.changed(key, "generic", "move_to");
  return 1;
}

/** A copy shares the bytes of the elements, but not what holds them. */
function reserveForCopy(context: CommandContext, value: Value): void {
  if (typeof value === "string") return;
  if (value instanceof List) reserve(context, value.size, 2 * ITEM_BYTES);
  else reserve(context, value.size ?? 0);
}

function copy(context: CommandContext, args: ArgReader): Reply {
  const { db } = context;
  const [from, to] = args.take(2);
  let target = db;
  let overwrite = false;
  while (!args.done) {
    if (args.accept("REPLACE")) overwrite = true;
    else if (args.accept("DB")) target = databaseAt(context, parseDbIndex(args));
    else throw syntaxError();
  }
  if (target === db && from === to) throw sameObject();
  const value = db.read(from);
  if (value === undefined || (target.has(to) && !overwrite)) return 0;
  if (typeof value !== "string" && holdsSuggestions(value)) throw refusal("not supported for this module key");
  reserveForCopy(context, value);
  const clone = cloneValue(value);
  target.delete(to);
  target.replace(to, clone, db.expiresAt(from));
  target.changed(to, "generic", "copy_to");
  return 1;
}

const keysOnNode = ({ db, shard }: CommandContext): Bytes[] =>
  shard ? db.keys().filter((key) => shard.holds(key)) : db.keys();

function keys(context: CommandContext, args: ArgReader): Reply {
  const pattern = checkGlob(args.next());
  const found = keysOnNode(context).filter((key) => matchesGlob(pattern, key) && context.db.has(key));
  return shuffled(context, found);
}

function dbsize(context: CommandContext): Reply {
  // The real count includes expired keys until they are swept, but there the clock never jumps.
  context.db.expireDue();
  return context.shard ? keysOnNode(context).length : context.db.size;
}

function randomKey(context: CommandContext): Reply {
  const { db, shard, keyspace } = context;
  if (!shard) return db.randomKey() ?? null;
  const live = keysOnNode(context).filter((key) => db.has(key));
  return live[Math.floor(keyspace.random() * live.length)] ?? null;
}

/** The indexes belong to the whole cluster, and stay. */
function flushNode(context: CommandContext, shard: Shard): void {
  context.keyspace.announceFlushOfSlots(context.db, (slot) => shard.holdsSlot(slot));
  const held = keysOnNode(context);
  for (const key of held) {
    context.db.delete(key);
    context.db.changed(key, "silent", "flushdb");
  }
  context.logAs(...inGroups(held, KEYS_PER_DELETION).map((keys) => ["DEL", ...keys]));
}

function flush(context: CommandContext, databases: readonly Database[], args: ArgReader): Reply {
  if (!args.accept("SYNC")) args.accept("ASYNC");
  args.expectEnd();
  if (context.shard) flushNode(context, context.shard);
  else for (const db of databases) context.keyspace.flush(db, databases.length > 1);
  return OK;
}

function swapdb(context: CommandContext, args: ArgReader): Reply {
  if (context.clustered) throw refusal("SWAPDB is not allowed in cluster mode");
  const first = parseDbIndex(args, () => refusal("invalid first DB index"));
  const second = parseDbIndex(args, () => refusal("invalid second DB index"));
  const [a, b] = [first, second].map((index) => databaseAt(context, index));
  if (a !== b) context.keyspace.swap(a, b);
  return OK;
}

export const genericHandlers: Handlers = {
  DEL: del,
  UNLINK: del,
  EXISTS: ({ db }, args) => args.rest().filter((key) => db.inspect(key) !== undefined).length,
  TOUCH: ({ db }, args) => args.rest().filter((key) => db.read(key) !== undefined).length,
  TYPE: type,
  RENAME: ({ db }, args) => {
    rename(db, args.rest(), true);
    return OK;
  },
  RENAMENX: ({ db }, args) => Number(rename(db, args.rest(), false)),
  MOVE: move,
  COPY: copy,
  KEYS: keys,
  SCAN: scan,
  RANDOMKEY: randomKey,
  DBSIZE: dbsize,
  FLUSHDB: (context, args) => flush(context, [context.db], args),
  FLUSHALL: (context, args) => flush(context, context.keyspace.databases, args),
  SWAPDB: swapdb,
};

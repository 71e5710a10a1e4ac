// OBJECT: how the real server would hold a value, and what it would know of its use.
import type { Bytes } from "../../base/bytes.js";
import type { CommandContext, Handler, Handlers } from "../../execution/handler.js";
import type { Collection } from "../../keyspace/collection.js";
import { Hash } from "../../keyspace/hash.js";
import { countsUses, frequency, idleSeconds, type Usage } from "../../keyspace/usage.js";
import type { Structure, Value } from "../../keyspace/value.js";
import { parseInteger } from "../../protocol/args.js";
import { type CommandError, refusal } from "../../protocol/errors.js";
import type { Reply } from "../../protocol/reply.js";

const LONGEST_EMBEDDED_IN_REDIS = 44;
/** Valkey embeds a value if it fits in two cache lines together with its key and its deadline. */
const EMBEDDED_ROOM_IN_VALKEY = 113;
const DEADLINE_BYTES = 8;
const LONGEST_KEY_WITH_SHORT_HEADER = 31;

function structureEncoding({ keyspace, flavor }: CommandContext, value: Structure): string {
  const encoding = value.encodingUnder?.(keyspace.settings) ?? "raw";
  if (encoding !== "listpack" || !(value instanceof Hash && value.admitsExpiries)) return encoding;
  return flavor === "redis" ? "listpackex" : "hashtable";
}

/** Whether the real server would hold it in one piece, which has an order and is scanned in one step. */
export const isCompact = (context: CommandContext, collection: Collection): boolean =>
  /^(listpack|intset)/.test(structureEncoding(context, collection));

function longestEmbedded({ db, flavor }: CommandContext, key: Bytes): number {
  if (flavor === "redis") return LONGEST_EMBEDDED_IN_REDIS;
  const keyBytes = key.length + (key.length > LONGEST_KEY_WITH_SHORT_HEADER ? 2 : 0);
  return EMBEDDED_ROOM_IN_VALKEY - keyBytes - (db.expiresAt(key) === undefined ? 0 : DEADLINE_BYTES);
}

export function encodingOf(context: CommandContext, key: Bytes, value: Value): string {
  if (typeof value !== "string") return structureEncoding(context, value);
  if (parseInteger(value) !== undefined) return "int";
  return value.length > longestEmbedded(context, key) ? "raw" : "embstr";
}

const notTracked = (reason: string): CommandError =>
  refusal(
    `An LFU maxmemory policy is ${reason} not tracked. ` +
      "Please note that when switching between policies at runtime LRU and LFU data will take some time to adjust.",
  );

const inspect =
  (describe: (context: CommandContext, key: Bytes, value: Value) => Reply): Handler =>
  (context, args) => {
    const key = args.next();
    const value = context.db.find(key);
    return value === undefined ? null : describe(context, key, value);
  };

export const objectHandlers: Handlers = {
  "OBJECT ENCODING": inspect(encodingOf),
  "OBJECT REFCOUNT": inspect(() => 1),
  "OBJECT IDLETIME": inspect(({ db, keyspace }, key) => {
    if (countsUses(keyspace.settings)) throw notTracked("selected, idle time");
    return idleSeconds(db.usageOf(key) as Usage, keyspace.now);
  }),
  "OBJECT FREQ": inspect(({ db, keyspace }, key) => {
    if (!countsUses(keyspace.settings)) throw notTracked("not selected, access frequency");
    return frequency(db.usageOf(key) as Usage, keyspace);
  }),
};

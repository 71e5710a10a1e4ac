// MEMORY USAGE: an estimate of what Valkey would allocate for a key. It says nothing of our own memory.
import type { Bytes } from "../../base/bytes.js";
import type { CommandContext, Handlers } from "../../execution/handler.js";
import { Hash } from "../../keyspace/hash.js";
import { List } from "../../keyspace/list.js";
import { EMPTY_LISTPACK_BYTES, packedSize } from "../../keyspace/listpack-size.js";
import { MemberSet } from "../../keyspace/set.js";
import { SortedSet } from "../../keyspace/sorted-set.js";
import { Stream } from "../../keyspace/stream/stream.js";
import { isString } from "../../keyspace/string.js";
import type { Structure, Value } from "../../keyspace/value.js";
import type { ArgReader } from "../../protocol/args.js";
import { syntaxError } from "../../protocol/errors.js";
import type { Reply } from "../../protocol/reply.js";
import { encodingOf } from "./object.js";

const OBJECT_BYTES = 16;
const HEADER_BYTES = 4;
const BLOCK_BYTES = 4096;
const DELIVERY_BYTES = 80;
/** What each item costs beyond its own bytes, in the encodings that do not pack them. */
const BYTES_PER_ITEM: Readonly<Record<string, number>> = { hashtable: 24, skiplist: 32, raw: 16 };

/** The allocator has four sizes to each doubling. */
function allocated(bytes: number): number {
  const step = Math.max(8, 2 ** (Math.ceil(Math.log2(bytes)) - 3));
  return Math.ceil(bytes / step) * step;
}

function itemsOf(value: Structure): Bytes[] {
  if (value instanceof Hash) return value.toPairs();
  if (value instanceof List) return value.slice();
  if (value instanceof MemberSet) return value.names();
  if (value instanceof SortedSet) return value.slice().flatMap(({ member, score }) => [member, String(score)]);
  return Array.from(value.toCommands?.("") ?? []).flat();
}

/** The last block has its full room from the start. */
function streamBytes({ blocks, groups }: Stream): number {
  let total = 0;
  for (const block of blocks.ascending())
    total += allocated(Math.max(block.bytes, block === blocks.last ? BLOCK_BYTES : 0));
  for (const { pending, consumers } of groups.values()) total += (1 + pending.size + consumers.size) * DELIVERY_BYTES;
  return total;
}

function keyBytes(key: Bytes, value: Value, encoding: string): number {
  const object = OBJECT_BYTES + key.length + HEADER_BYTES;
  if (encoding === "int") return allocated(object);
  if (encoding === "embstr" && isString(value)) return allocated(object + value.length - HEADER_BYTES);
  if (isString(value)) return allocated(object) + allocated(value.length + HEADER_BYTES);
  if (value instanceof Stream) return allocated(object) + streamBytes(value);
  const overhead = BYTES_PER_ITEM[encoding] ?? 0;
  const content = itemsOf(value).reduce((total, item) => total + packedSize(item) + overhead, EMPTY_LISTPACK_BYTES);
  return allocated(object) + (/^(listpack|intset)/.test(encoding) ? allocated(content) : content);
}

function memoryUsage(context: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  while (args.accept("SAMPLES")) if (args.integer() < 0) throw syntaxError();
  args.expectEnd();
  const value = context.db.find(key);
  return value === undefined ? null : keyBytes(key, value, encodingOf(context, key, value));
}

export const memoryUsageHandlers: Handlers = { "MEMORY USAGE": memoryUsage };

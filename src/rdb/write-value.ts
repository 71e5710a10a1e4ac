// Each value is laid out as a server with default settings would hold it.
import type { Bytes } from "../base/bytes.js";
import { Hash } from "../keyspace/hash.js";
import { JsonDocument } from "../keyspace/json-document.js";
import { List } from "../keyspace/list.js";
import { EMPTY_LISTPACK_BYTES, packedSize } from "../keyspace/listpack-size.js";
import { MemberSet } from "../keyspace/set.js";
import { DEFAULT_SETTINGS } from "../keyspace/settings.js";
import { SortedSet } from "../keyspace/sorted-set.js";
import { Stream } from "../keyspace/stream/stream.js";
import { isString } from "../keyspace/string.js";
import type { Value } from "../keyspace/value.js";
import { notEmulated } from "../protocol/errors.js";
import { formatDouble } from "../base/numbers.js";
import { type Lineage, ListNode, RedisType, Type, ValkeyType } from "./format.js";
import { intsetOf } from "./intset.js";
import { listpackOf } from "./listpack.js";
import { holdsSuggestions, writeDocument, writeSuggestions } from "./module-values.js";
import type { Output } from "./output.js";
import { writeStream } from "./stream.js";

const LIST_NODE_BYTES = 8192;
/** What the servers allow for an item's head when they ask whether it still fits in a node. */
const ITEM_ALLOWANCE = 8;

function writeList(output: Output, list: List): void {
  const nodes: Bytes[][] = [];
  let bytes = Infinity;
  for (const item of list.slice()) {
    if (bytes + item.length + ITEM_ALLOWANCE > LIST_NODE_BYTES) {
      nodes.push([]);
      bytes = EMPTY_LISTPACK_BYTES;
    }
    nodes[nodes.length - 1].push(item);
    bytes += packedSize(item);
  }
  output.byte(Type.listOfListpacks).list(nodes, (items) => {
    if (items[0].length > LIST_NODE_BYTES) output.length(ListNode.plain).string(items[0]);
    else output.length(ListNode.packed).string(listpackOf(items));
  });
}

function writeSet(output: Output, set: MemberSet): void {
  const encoding = set.encodingUnder(DEFAULT_SETTINGS);
  if (encoding === "intset") output.byte(Type.setIntset).string(intsetOf(set.names()));
  else if (encoding === "listpack") output.byte(Type.setListpack).string(listpackOf(set.names()));
  else output.byte(Type.set).list(set.names(), (member) => output.string(member));
}

function writeSortedSet(output: Output, set: SortedSet): void {
  const entries = set.slice();
  if (set.encodingUnder(DEFAULT_SETTINGS) === "listpack")
    output
      .byte(Type.sortedSetListpack)
      .string(listpackOf(entries.flatMap(({ member, score }) => [member, formatDouble(score)])));
  else output.byte(Type.sortedSet).list(entries.reverse(), ({ member, score }) => output.string(member).double(score));
}

function writeHash(output: Output, hash: Hash, lineage: Lineage): void {
  const { nextExpiry } = hash;
  const writePair = (name: Bytes): Output => output.string(name).string(hash.get(name) as Bytes);
  if (nextExpiry === undefined) {
    if (hash.encodingUnder(DEFAULT_SETTINGS) === "listpack")
      output.byte(Type.hashListpack).string(listpackOf(hash.toPairs()));
    else output.byte(Type.hash).list(hash.names(), writePair);
  } else if (lineage === "valkey") {
    output.byte(ValkeyType.expiringHash).list(hash.names(), (name) => writePair(name).time(hash.expiresAt(name) ?? -1));
  } else {
    const origin = nextExpiry - 1;
    output.byte(RedisType.expiringHash).time(nextExpiry);
    output.list(hash.names(), (name) => {
      output.length((hash.expiresAt(name) ?? origin) - origin);
      writePair(name);
    });
  }
}

/** Its type byte, and then the value. */
export function writeValue(output: Output, value: Value, lineage: Lineage): void {
  if (isString(value)) output.byte(Type.string).string(value.slice());
  else if (value instanceof Hash) writeHash(output, value, lineage);
  else if (value instanceof List) writeList(output, value);
  else if (value instanceof MemberSet) writeSet(output, value);
  else if (value instanceof SortedSet) writeSortedSet(output, value);
  else if (value instanceof Stream) writeStream(output, value, lineage);
  else if (value instanceof JsonDocument) writeDocument(output, value);
  else if (holdsSuggestions(value)) writeSuggestions(output, [...value.all()]);
  else throw notEmulated(`DUMP of the type ${value.type}`);
}

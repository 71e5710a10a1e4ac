import type { Bytes } from "../base/bytes.js";
import type { Collection } from "../keyspace/collection.js";
import { Hash } from "../keyspace/hash.js";
import { List } from "../keyspace/list.js";
import { MemberSet } from "../keyspace/set.js";
import { SortedSet } from "../keyspace/sorted-set.js";
import type { Value } from "../keyspace/value.js";
import { parseLooseDouble } from "../base/numbers.js";
import { Malformed } from "./errors.js";
import { type Lineage, ListNode, RedisType, Type, ValkeyType } from "./format.js";
import type { Input } from "./input.js";
import { readIntset } from "./intset.js";
import { readListpack } from "./listpack.js";
import { ModuleInput, readModuleType } from "./module-data.js";
import { JSON_TYPE, type Modules, readDocument, readTrie, SUGGESTIONS_TYPE } from "./module-values.js";
import { readZiplist, readZipmap } from "./old-blobs.js";
import { readStream } from "./stream.js";

/** The names of the common modules' types say little by themselves. */
const OWNERS: readonly (readonly [RegExp, string])[] = [
  [/^(MBbloom|CMSk|TopK|TDIS)/, "RedisBloom"],
  [/^bloomfltr/, "valkey-bloom"],
  [/^TSDB/, "RedisTimeSeries"],
  [/^graph/, "RedisGraph"],
  [/^(ft_|numericdx)/, "RediSearch 1"],
  [/^trietype0/, "suggestions, which need --compat redis"],
];

/** A value that was passed over, since we have no such type. */
export class Foreign {
  constructor(private readonly type: string) {}

  get cause(): string {
    const owner = OWNERS.find(([types]) => types.test(this.type))?.[1];
    return `the type ${this.type}${owner ? ` (${owner})` : ""} is not emulated`;
  }
}

/** Nothing stands for an empty collection, which no key may hold. */
export type Decoded = Value | Foreign | undefined;

type Reader = (input: Input, modules: Modules) => Decoded;

function distinct<T extends Collection>(collection: T, count: number): T | undefined {
  if (collection.size !== count) throw new Malformed("a collection holds a name twice");
  return count > 0 ? collection : undefined;
}

function countGroups(items: readonly Bytes[], size: number): number {
  if (items.length % size !== 0) throw new Malformed("a collection ends in the middle of an element");
  return items.length / size;
}

const listOf = (items: Bytes[]): Decoded => (items.length > 0 ? List.of(items) : undefined);

const setOf = (members: readonly Bytes[]): Decoded => distinct(MemberSet.of(members), members.length);

function hashOf(pairs: readonly Bytes[]): Hash | undefined {
  const count = countGroups(pairs, 2);
  return distinct(Hash.of(pairs), count);
}

interface ExpiringField {
  readonly name: Bytes;
  readonly value: Bytes;
  /** Not positive if there is none. */
  readonly deadline: number;
}

function expiringHashOf(fields: readonly ExpiringField[]): Decoded {
  const hash = hashOf(fields.flatMap(({ name, value }) => [name, value]));
  for (const { name, deadline } of fields) if (deadline > 0) hash?.setExpiry(name, deadline);
  return hash;
}

function readExpiringListpack(input: Input): Decoded {
  const items = readListpack(input.blob());
  const fieldAt = (at: number): ExpiringField => ({
    name: items[at],
    value: items[at + 1],
    deadline: Number(items[at + 2]),
  });
  return expiringHashOf(Array.from({ length: countGroups(items, 3) }, (_, nth) => fieldAt(3 * nth)));
}

/** Each deadline is stored as its distance from `origin`, or as zero. */
const readExpiringTable = (input: Input, origin: number): Decoded =>
  expiringHashOf(
    input.list(() => {
      const distance = input.length();
      return { deadline: distance && origin + distance, name: input.string(), value: input.string() };
    }),
  );

function sortedSetOf(entries: readonly { member: Bytes; score: number }[]): Decoded {
  if (entries.some(({ score }) => Number.isNaN(score))) throw new Malformed("a score is not a number");
  return distinct(SortedSet.of(entries), entries.length);
}

const parseScore = (text: Bytes): number => parseLooseDouble(text) ?? NaN;

const sortedSetOfPairs = (pairs: readonly Bytes[]): Decoded =>
  sortedSetOf(
    Array.from({ length: countGroups(pairs, 2) }, (_, nth) => ({
      member: pairs[2 * nth],
      score: parseScore(pairs[2 * nth + 1]),
    })),
  );

/** These stand in place of the length of a score's text. */
const SPECIAL_SCORES: Partial<Record<number, number>> = { 253: NaN, 254: Infinity, 255: -Infinity };

function readScoreText(input: Input): number {
  const length = input.byte();
  return SPECIAL_SCORES[length] ?? parseScore(input.text(length));
}

function readListNode(input: Input): Bytes[] {
  const kind = input.length();
  if (kind === ListNode.plain) return [input.string()];
  if (kind === ListNode.packed) return readListpack(input.blob());
  throw new Malformed("a list has a node of an unknown kind");
}

function readModuleValue(input: Input, modules: Modules, isTagged: boolean): Decoded {
  const { name, version } = readModuleType(input);
  const data = new ModuleInput(input, isTagged);
  let value: Decoded;
  if (name === JSON_TYPE.name && version <= JSON_TYPE.version) value = readDocument(data, version, modules.parseJson);
  else if (name === SUGGESTIONS_TYPE.name && modules.suggestionsOf)
    value = modules.suggestionsOf(readTrie(data, version));
  else {
    data.skipRest();
    return new Foreign(name);
  }
  data.expectEnd();
  return value;
}

/** Redis 8.8's sparse array: a count, perhaps a position, then each element's index, kind and value. */
function skipArray(input: Input): Decoded {
  const count = input.length();
  if (input.length() > 0) input.length();
  for (let left = count; left > 0; left--) {
    input.length();
    const isNumber = [1, 2].includes(input.length());
    if (isNumber) input.skip(8);
    else input.blob();
  }
  return new Foreign("array");
}

const SHARED_READERS: Partial<Record<number, Reader>> = {
  [Type.string]: (input) => input.string(),
  [Type.list]: (input) => listOf(input.list(() => input.string())),
  [Type.listZiplist]: (input) => listOf(readZiplist(input.blob())),
  [Type.listOfZiplists]: (input) => listOf(input.list(() => readZiplist(input.blob())).flat()),
  [Type.listOfListpacks]: (input) => listOf(input.list(() => readListNode(input)).flat()),
  [Type.set]: (input) => setOf(input.list(() => input.string())),
  [Type.setIntset]: (input) => setOf(readIntset(input.blob())),
  [Type.setListpack]: (input) => setOf(readListpack(input.blob())),
  [Type.sortedSet]: (input) => sortedSetOf(input.list(() => ({ member: input.string(), score: input.double() }))),
  [Type.sortedSetOfText]: (input) =>
    sortedSetOf(input.list(() => ({ member: input.string(), score: readScoreText(input) }))),
  [Type.sortedSetZiplist]: (input) => sortedSetOfPairs(readZiplist(input.blob())),
  [Type.sortedSetListpack]: (input) => sortedSetOfPairs(readListpack(input.blob())),
  [Type.hash]: (input) => hashOf(input.list(() => [input.string(), input.string()]).flat()),
  [Type.hashZipmap]: (input) => hashOf(readZipmap(input.blob())),
  [Type.hashZiplist]: (input) => hashOf(readZiplist(input.blob())),
  [Type.hashListpack]: (input) => hashOf(readListpack(input.blob())),
  [Type.stream1]: (input) => readStream(input, 1),
  [Type.stream2]: (input) => readStream(input, 2),
  [Type.stream3]: (input) => readStream(input, 3),
  [Type.module]: (input, modules) => readModuleValue(input, modules, true),
  [Type.untaggedModule]: (input, modules) => readModuleValue(input, modules, false),
};

const READERS: Readonly<Record<Lineage, Partial<Record<number, Reader>>>> = {
  valkey: {
    ...SHARED_READERS,
    [ValkeyType.expiringHash]: (input) =>
      expiringHashOf(input.list(() => ({ name: input.string(), value: input.string(), deadline: input.time() }))),
  },
  redis: {
    ...SHARED_READERS,
    [RedisType.earlyExpiringHash]: (input) => readExpiringTable(input, 0),
    [RedisType.earlyExpiringHashListpack]: readExpiringListpack,
    // Both begin with the earliest deadline.
    [RedisType.expiringHash]: (input) => readExpiringTable(input, input.time() - 1),
    [RedisType.expiringHashListpack]: (input) => {
      input.time();
      return readExpiringListpack(input);
    },
    [RedisType.stream4]: (input) => readStream(input, 4),
    [RedisType.stream5]: (input) => readStream(input, 5),
    [RedisType.array]: skipArray,
  },
};

/** The reader of the values that have this type byte. */
export function readerOf(lineage: Lineage, type: number): Reader {
  const reader = READERS[lineage][type];
  if (!reader) throw new Malformed(`the type ${type} is unknown`);
  return reader;
}

/** Redis lets modules attach data to any key. It stands before the key's type. */
export function skipKeyMetadata(input: Input): void {
  input.list(() => {
    input.skip(4);
    new ModuleInput(input).skipRest();
  });
}

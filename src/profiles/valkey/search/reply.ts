import type { Bytes } from "../../../base/bytes.js";
import { Hash } from "../../../keyspace/hash.js";
import { stringify } from "../../../json/stringify.js";
import { countOf, type PackedList } from "../../../base/packed-list.js";
import { packed, type Reply } from "../../../protocol/reply.js";
import { formatSignificant } from "../../../search/number-format.js";
import type { IndexedField } from "../../../search/indexed-field.js";
import { NumericIndex } from "../../../search/numeric/numeric-index.js";
import type { Matches } from "../../../search/query/execute.js";
import type { SearchIndex } from "../../../search/search-index.js";
import type { SearchLimits } from "../../../search/settings.js";
import { numbersOfJson } from "../../../search/vector/json-vector.js";
import type { Caller } from "../../profile.js";

/** An item of RETURN: an alias of the schema, or any field name or path. */
export interface Returned {
  readonly name: Bytes;
  readonly as: Bytes;
}

export interface HitShape {
  readonly noContent: boolean;
  /** If empty, the whole key. */
  readonly returned: readonly Returned[];
  readonly withSortKeys: boolean;
  readonly sortField: IndexedField | undefined;
  readonly descending: boolean;
  readonly distanceAlias: Bytes | undefined;
  readonly formatIndexedNumber: (value: number) => Bytes;
}

/** Names and values in turn. */
type ContentReader = (doc: number) => Bytes[];

const distanceOf = ({ distances }: Matches, doc: number): Bytes => formatSignificant(distances?.get(doc) ?? NaN, 12);

function indexedText(index: SearchIndex, field: IndexedField, doc: number, shape: HitShape): Bytes {
  if (field.index instanceof NumericIndex) return shape.formatIndexedNumber(field.index.valueOf(doc));
  const text = field.valueOf(doc) ?? "";
  if (field.definition.type !== "VECTOR" || index.schema.keyType === "HASH") return text;
  return `[${numbersOfJson(text)
    .map((number) => formatSignificant(Math.fround(number ?? NaN), 6))
    .join(",")}]`;
}

const isKept = (field: IndexedField | undefined): field is IndexedField => !!field && field.definition.type !== "TEXT";

/** The fields that RETURN names, if the real module's index keeps the values of them all, and of the sort field. */
export function keptFields(index: SearchIndex, { returned, sortField }: HitShape): IndexedField[] | undefined {
  const fields = returned.map(({ name }) => index.field(name));
  return fields.every(isKept) && (!sortField || isKept(sortField)) ? fields : undefined;
}

/** A neighbour is answered from the index if that has all that is asked for. Its numbers then lose their spelling. */
function indexedContent(index: SearchIndex, shape: HitShape): ((doc: number) => Bytes[] | undefined) | undefined {
  const fields = keptFields(index, shape);
  if (!fields) return undefined;
  return (doc) =>
    fields.every((field) => field.has(doc))
      ? fields.flatMap((field, at) => [shape.returned[at].as, indexedText(index, field, doc, shape)])
      : undefined;
}

/** It stops at one field more than `mostFields`, since such a hit is left out anyway. */
function returnedContent(index: SearchIndex, matches: Matches, shape: HitShape, mostFields: number): ContentReader {
  const { returned, distanceAlias } = shape;
  const indexed = matches.distances && returned.length <= mostFields ? indexedContent(index, shape) : undefined;
  const readers = returned.map(({ name }): ((doc: number) => Bytes | undefined) => {
    if (name === distanceAlias) return (doc) => distanceOf(matches, doc);
    const read = index.field(name)?.read ?? index.readerOf(name);
    return (doc) => read(index.documents.valueOf(doc));
  });
  return (doc) => {
    const fromIndex = indexed?.(doc);
    if (fromIndex) return fromIndex;
    const content: Bytes[] = [];
    for (const [at, { name, as }] of returned.entries()) {
      const value = readers[at](doc);
      if (value !== undefined) content.push(name === distanceAlias ? name : as, value);
      if (content.length > 2 * mostFields) break;
    }
    return content;
  };
}

function wholeContent(
  index: SearchIndex,
  matches: Matches,
  shape: HitShape,
  shuffle: Caller["shuffle"],
): ContentReader {
  const { sortField, distanceAlias } = shape;
  const stored: ContentReader = (doc) => {
    const document = index.documents.valueOf(doc);
    if (document instanceof Hash) return shuffle ? shuffledPairs(document.toPairs(), shuffle) : document.toPairs();
    // Loading the sort key of a JSON document leaves it in the reply.
    const sortKey = sortField?.read(document);
    const content = ["$", stringify(document.root)];
    return sortField && sortKey !== undefined ? [sortField.definition.alias, sortKey, ...content] : content;
  };
  return distanceAlias === undefined ? stored : (doc) => [distanceAlias, distanceOf(matches, doc)].concat(stored(doc));
}

function shuffledPairs(items: readonly Bytes[], shuffle: NonNullable<Caller["shuffle"]>): Bytes[] {
  return shuffle(Array.from({ length: items.length / 2 }, (_, at) => items.slice(2 * at, 2 * at + 2))).flat();
}

function isTooLarge(content: readonly Bytes[], limits: SearchLimits): boolean {
  let bytes = 0;
  for (const item of content) bytes += item.length;
  return (
    content.length > 2 * limits["max-search-result-fields-count"] || bytes > limits["max-search-result-record-size"]
  );
}

/** The reply with each hit's hash as it is stored, if all are packed and within the limits. */
function packedReply(
  { documents }: SearchIndex,
  total: number,
  hits: readonly number[],
  limits: SearchLimits,
): Reply | undefined {
  // A loop for each step from an id to its bytes: in loops this tight, the hits' waits for memory overlap.
  const stored = hits.map((doc) => documents.valueOf(doc));
  const keys = hits.map((doc) => documents.keyOf(doc));
  const lists = stored.map((document) => (document instanceof Hash ? document.packed : undefined));
  const mostBytes = limits["max-search-result-record-size"];
  const mostItems = 2 * limits["max-search-result-fields-count"];
  if (!lists.every((list): list is PackedList => list !== undefined && list.length <= mostBytes)) return undefined;
  const reply = Array<Reply>(1 + 2 * hits.length);
  reply[0] = total;
  for (let at = 0; at < hits.length; at++) {
    if (countOf(lists[at]) > mostItems) return undefined;
    reply[2 * at + 1] = keys[at];
    reply[2 * at + 2] = packed(lists[at]);
  }
  return reply;
}

/** The total, then each hit's key and content. It keeps this flat shape under RESP3. */
export function searchReply(
  index: SearchIndex,
  matches: Matches,
  hits: readonly number[],
  shape: HitShape,
  limits: SearchLimits,
  shuffle: Caller["shuffle"],
): Reply {
  const { documents } = index;
  let total = matches.docs.length;
  const reply: Reply[] = [total];
  if (shape.noContent) return reply.concat(hits.map((doc) => documents.keyOf(doc)));
  const asStored = shape.returned.length === 0 && !shape.withSortKeys && !matches.distances && !shuffle;
  const stored = asStored && packedReply(index, total, hits, limits);
  if (stored) return stored;

  const contentOf =
    shape.returned.length > 0
      ? returnedContent(index, matches, shape, limits["max-search-result-fields-count"])
      : wholeContent(index, matches, shape, shuffle);
  // Read in one tight loop, the hits' waits for memory overlap.
  const contents = hits.map(contentOf);
  for (let at = 0; at < hits.length; at++) {
    const doc = hits[at];
    const content = contents[at];
    if (isTooLarge(content, limits)) reply[0] = --total;
    else if (shape.withSortKeys && !matches.distances)
      reply.push(documents.keyOf(doc), `#${shape.sortField?.read(documents.valueOf(doc)) ?? ""}`, content);
    else reply.push(documents.keyOf(doc), content);
  }
  return reply;
}

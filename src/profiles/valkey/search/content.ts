import { type Bytes, toBuffer } from "../../../base/bytes.js";
import { fitsInOneResult } from "../../../base/heap-space.js";
import { Hash } from "../../../keyspace/hash.js";
import { replyTooLarge } from "../../../protocol/errors.js";
import type { IndexedField } from "../../../search/indexed-field.js";
import type { ValueReader } from "../../../search/indexing-rules.js";
import { formatSignificant } from "../../../search/number-format.js";
import { NumericIndex } from "../../../search/numeric/numeric-index.js";
import type { Matches } from "../../../search/query/execute.js";
import type { SearchIndex } from "../../../search/search-index.js";
import { type SearchLimits, USUAL_RECORD } from "../../../search/settings.js";
import { numbersOfJson } from "../../../search/vector/json-vector.js";
import type { Caller } from "../../profile.js";
import type { ValkeyIndex } from "../indexing/valkey-index.js";
import { holdsForNothing } from "../query/filters.js";
import { rescaled } from "./rescaling.js";
import { type ContentShape, keptFields } from "./shape.js";

/** Names and values in turn; or nothing, for a hit that has too many or too large ones and is left out. */
export type ContentReader = (doc: number) => Bytes[] | undefined;

/** What an item of a reply takes besides its text. */
const ITEM_BYTES = 16;

const distanceOf = ({ distances }: Matches, doc: number): Bytes => formatSignificant(distances?.get(doc) ?? NaN, 12);

const fits = (fields: number, bytes: number, limits: SearchLimits): boolean =>
  fields <= limits["max-search-result-fields-count"] && bytes <= limits["max-search-result-record-size"];

function sizeOf(content: readonly Bytes[]): number {
  let bytes = 0;
  for (const item of content) bytes += item.length;
  return bytes;
}

function indexedText(index: SearchIndex, field: IndexedField, doc: number, shape: ContentShape): Bytes {
  if (field.index instanceof NumericIndex) return shape.formatIndexedNumber(field.index.valueOf(doc));
  const text = field.valueOf(doc) ?? "";
  if (field.definition.type !== "VECTOR") return text;
  const isCosine = field.definition.vector.metric === "COSINE";
  if (index.schema.keyType === "HASH") {
    if (!isCosine) return text;
    const written = new Float32Array(Uint8Array.from(toBuffer(text)).buffer);
    return Buffer.from(rescaled(written).buffer).toString("latin1");
  }
  const written = Float32Array.from(numbersOfJson(text), (number) => number ?? NaN);
  return `[${Array.from(isCosine ? rescaled(written) : written, (number) => formatSignificant(number, 6)).join(",")}]`;
}

/** The sort key is filed under its alias, and so stands in for a missing field whose identifier is the same. */
function readerOf(index: SearchIndex, identifier: Bytes, { sortField, checksFields }: ContentShape): ValueReader {
  const read = index.readerOf(identifier);
  const standsIn = checksFields && sortField?.definition.alias === identifier;
  return standsIn ? (document) => read(document) ?? sortField.read(document) : read;
}

/** Where each of the names first stands in the list. */
function placesIn(list: readonly Bytes[], names: readonly Bytes[]): number[] {
  const places = new Map<Bytes, number>();
  for (let at = list.length - 1; at >= 0; at--) places.set(list[at], at);
  return names.map((name) => places.get(name) as number);
}

/** The limits apply to what is loaded: each identifier once, and the sort field too. */
function returnedContent(
  index: SearchIndex,
  matches: Matches,
  shape: ContentShape,
  limits: SearchLimits,
): ContentReader {
  const { returned, distanceAlias, sortField } = shape;
  const identifiers = returned.map(({ name }) => index.field(name)?.definition.identifier ?? name);
  const loaded = [...new Set(sortField ? [...identifiers, sortField.definition.identifier] : identifiers)];
  const readers = loaded.map((identifier) => readerOf(index, identifier, shape));
  const places = placesIn(loaded, identifiers);
  const kept = keptFields(index, shape);
  // Items with one identifier share the value that the first of them has found.
  const sources = kept && placesIn(identifiers, identifiers).map((first) => kept[first]);
  const repeats = loaded.length < returned.length;
  let shownBytes = 0;

  function show(doc: number, valueAt: (at: number) => Bytes | undefined): Bytes[] {
    const content: Bytes[] = [];
    for (let at = 0; at < identifiers.length; at++) {
      const isDistance = identifiers[at] === distanceAlias;
      const value = isDistance ? distanceOf(matches, doc) : valueAt(at);
      if (value !== undefined) content.push(isDistance ? identifiers[at] : returned[at].as, value);
    }
    // The module's limits do not stop RETURN from naming one field any number of times.
    if (repeats && !fitsInOneResult((shownBytes += sizeOf(content) + ITEM_BYTES * content.length)))
      throw replyTooLarge();
    return content;
  }

  return (doc) => {
    // Numbers that come from the index have lost their spelling.
    if (sources && kept.every((field) => field.has(doc)))
      return show(doc, (at) => indexedText(index, sources[at], doc, shape));
    const document = index.documents.valueOf(doc);
    const values: (Bytes | undefined)[] = [];
    // Reading stops at the limit, which so bounds what many paths into one large document can take.
    for (let at = 0, fields = 0, bytes = 0; at < readers.length; at++) {
      const value = (values[at] = readers[at](document));
      if (value !== undefined && !fits(++fields, (bytes += loaded[at].length + value.length), limits)) return undefined;
    }
    return show(doc, (at) => values[places[at]]);
  };
}

function pairsOf(hash: Hash, shuffle: Caller["shuffle"]): Bytes[] {
  const items = hash.toPairs();
  return (
    shuffle?.(Array.from({ length: items.length / 2 }, (_, at) => items.slice(2 * at, 2 * at + 2))).flat() ?? items
  );
}

function wholeContent(
  index: SearchIndex,
  matches: Matches,
  shape: ContentShape,
  { search, shuffle }: Caller,
): ContentReader {
  const { sortField, distanceAlias } = shape;
  const readRoot = index.readerOf("$");
  function stored(doc: number): Bytes[] {
    const document = index.documents.valueOf(doc);
    if (document instanceof Hash) return pairsOf(document, shuffle);
    // Loading the sort key of a JSON document leaves it in the reply.
    const sortKey = sortField?.read(document);
    const content = ["$", readRoot(document) ?? ""];
    return sortField && sortKey !== undefined ? [sortField.definition.alias, sortKey, ...content] : content;
  }
  return (doc) => {
    const content = stored(doc);
    if (!fits(content.length / 2, sizeOf(content), search.limits)) return undefined;
    return distanceAlias === undefined ? content : [distanceAlias, distanceOf(matches, doc)].concat(content);
  };
}

/** To measure every match would cost more than the rest of a command, and under the usual limits hardly any is left out. */
export const leavesAnyOut = ({ ghosts }: ValkeyIndex, limits: SearchLimits): boolean =>
  ghosts.size > 0 ||
  limits["max-search-result-fields-count"] < USUAL_RECORD.fields ||
  limits["max-search-result-record-size"] < USUAL_RECORD.bytes;

export function contentReader(
  index: ValkeyIndex,
  matches: Matches,
  shape: ContentShape,
  caller: Caller,
): ContentReader {
  const { ghosts } = index;
  const { limits } = caller.search;
  const read =
    shape.returned.length > 0
      ? returnedContent(index, matches, shape, limits)
      : wholeContent(index, matches, shape, caller);
  if (ghosts.size === 0) return read;
  // A hit that is answered from the index needs no key. An emptied one may fail a test of its content.
  const kept = keptFields(index, shape);
  const failsEmptied = index.release.testsContent && !(shape.filter && holdsForNothing(shape.filter));
  const isLeftOut = (doc: number): boolean => (failsEmptied ? ghosts.has(doc) : ghosts.get(doc) === "left-out");
  return (doc) => (isLeftOut(doc) && !kept?.every((field) => field.has(doc)) ? undefined : read(doc));
}

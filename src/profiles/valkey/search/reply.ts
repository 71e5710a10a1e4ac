import { type Bytes, compareBytes } from "../../../base/bytes.js";
import { countOf, type PackedList } from "../../../base/packed-list.js";
import { Hash } from "../../../keyspace/hash.js";
import { packed, type Reply } from "../../../protocol/reply.js";
import {
  byField,
  type DocOrder,
  type Page,
  pageByField,
  pageOf,
  pageOfAscending,
} from "../../../search/query/ordering.js";
import type { Query } from "../../../search/query/query.js";
import type { SearchLimits } from "../../../search/settings.js";
import { copied } from "../../defect.js";
import type { Caller } from "../../profile.js";
import { type FoundSortKey, sortIgnored } from "../defects/sort-ignored.js";
import { MOST_SORTED_ALIKE, sortedPage } from "../heap-order.js";
import { parseNumber } from "../indexing/rules.js";
import type { ValkeyIndex } from "../indexing/valkey-index.js";
import type { Gathered } from "../query/gathering.js";
import { type ContentReader, contentReader, leavesAnyOut } from "./content.js";
import type { HitShape } from "./shape.js";

/** An FT.SEARCH that has been read and accepted. */
export interface Search {
  readonly caller: Caller;
  readonly index: ValkeyIndex;
  readonly query: Query;
  readonly shape: HitShape;
  readonly page: Page;
}

/** Undefined where SORTBY works. Neighbours with content have one order on the real server, so they always get it. */
function sortKeysFound(search: Search): FoundSortKey | undefined {
  const { warn, copiesDefects } = search.caller.search;
  const isStable = search.query.knn !== undefined && !search.shape.noContent;
  return copied(sortIgnored, search, { warn, copiesDefects: copiesDefects || isStable });
}

const compareAsNumbers = (a: Bytes, b: Bytes): number => (parseNumber(a) ?? 0) - (parseNumber(b) ?? 0) || 0;

function orderOf(
  { index, shape: { sortField, descending } }: Search,
  found: FoundSortKey | undefined,
): DocOrder | undefined {
  if (!sortField || !found) return sortField && byField(index, sortField, descending);
  const compare = sortField.definition.type === "NUMERIC" ? compareAsNumbers : compareBytes;
  return (docA, docB) => {
    const [a, b] = [found(docA), found(docB)];
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    return descending ? compare(b, a) : compare(a, b);
  };
}

function hitsOf(search: Search, docs: Int32Array | number[], found: FoundSortKey | undefined): number[] {
  const { query, shape, page } = search;
  const { filter, knn } = query;
  const { shuffle } = search.caller;
  const isSmallRange = filter.kind === "range" && docs.length <= MOST_SORTED_ALIKE;
  const hasOrder = knn !== undefined || ((shape.isMerged || isSmallRange) && !shuffle);
  const order = found && shape.noContent ? undefined : orderOf(search, found);
  if (hasOrder || (found && !shuffle)) return order ? sortedPage(docs, page, order) : pageOf(docs, page, undefined);
  if (shuffle) return pageOf(shuffle(Array.from(docs)), page, order);
  const { sortField, descending } = shape;
  if (!order || !sortField || !(docs instanceof Int32Array)) return pageOf(docs, page, order);
  if (filter.kind === "range" && filter.field === sortField.definition) return pageOfAscending(docs, page, descending);
  return pageByField(docs, page, sortField, descending) ?? pageOf(docs, page, order);
}

/** The reply with each hit's hash as it is stored, if all are packed and within the limits. */
function packedReply(
  { documents }: ValkeyIndex,
  total: number,
  hits: readonly number[],
  limits: SearchLimits,
): Reply | undefined {
  // A loop for each step from an id to its bytes: in loops this tight, the hits' waits for memory overlap.
  const stored = hits.map((doc) => documents.valueOf(doc));
  const keys = documents.keysOf(hits);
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

/**
 * The module loads the page and a few more matches; or all, if it has to sort them, as 1.0 always does. Those that cannot be
 * shown then drop out of the page and out of the total.
 */
function pageOfShown(
  search: Search,
  docs: Int32Array,
  total: number,
  read: ContentReader,
  found: FoundSortKey | undefined,
): [number, number[]] {
  const { caller, page, shape } = search;
  const spare = caller.search.limits["search-result-buffer-multiplier"];
  const [start, end] =
    shape.isSorted || search.index.release.isForVectorsOnly
      ? [0, Infinity]
      : [page.offset, page.offset + Math.floor(page.count * spare)];
  const loaded = Array.from(docs).slice(start, end);
  const shown = loaded.filter((doc) => read(doc));
  for (let left = loaded.length - shown.length; left > 0 && search.index.ghosts.size === 0; left--)
    caller.search.count("result_record_dropped_count");
  const hits = hitsOf({ ...search, page: { ...page, offset: page.offset - start } }, shown, found);
  return [total - (loaded.length - shown.length), hits];
}

/** The total, then each hit's key and content. It keeps this flat shape under RESP3. */
export function searchReply(search: Search, matches: Gathered): Reply {
  const { caller, index, shape, page, query } = search;
  const { documents } = index;
  const isThorough = leavesAnyOut(index, caller.search.limits);
  const k = query.knn?.k ?? Infinity;
  if (page.count === 0 || page.offset >= k) return [matches.total];
  let total = Math.min(matches.total, k);
  const found = sortKeysFound(search);
  let hits = hitsOf(search, matches.docs, found);
  if (shape.noContent) return [total, ...documents.keysOf(hits)];
  const asStored = shape.returned.length === 0 && !shape.withSortKeys && !query.knn && !caller.shuffle && !isThorough;
  const stored = asStored && packedReply(index, total, hits, caller.search.limits);
  if (stored) return stored;

  const read = contentReader(index, matches, shape, caller);
  documents.prefetch(hits);
  let contents = hits.map(read);
  if (isThorough || contents.includes(undefined)) {
    [total, hits] = pageOfShown(search, matches.docs, total, read, found);
    contents = hits.map(read);
  }
  const reply: Reply[] = [total];
  const keys = documents.keysOf(hits);
  for (let at = 0; at < hits.length; at++) {
    const doc = hits[at];
    reply.push(keys[at]);
    if (shape.withSortKeys && !query.knn)
      reply.push(`#${(found ? found(doc) : shape.sortField?.read(documents.valueOf(doc))) ?? ""}`);
    reply.push(contents[at] ?? []);
  }
  return reply;
}

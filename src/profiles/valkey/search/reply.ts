import { countOf, type PackedList } from "../../../base/packed-list.js";
import { Hash } from "../../../keyspace/hash.js";
import { packed, type Reply } from "../../../protocol/reply.js";
import { byField, type DocOrder, type Page, pageOf, pageOfAscending } from "../../../search/query/ordering.js";
import type { Query } from "../../../search/query/query.js";
import type { SearchLimits } from "../../../search/settings.js";
import { copied } from "../../defect.js";
import type { Caller } from "../../profile.js";
import { type SeesSortKey, sortIgnored } from "../defects/sort-ignored.js";
import type { ValkeyIndex } from "../indexing/valkey-index.js";
import type { Gathered } from "../query/gathering.js";
import { type ContentReader, contentReader, leavesAnyOut } from "./content.js";
import { sortedNeighbours } from "./neighbours.js";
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
function sortKeysSeen(search: Search): SeesSortKey | undefined {
  const { warn, copiesDefects } = search.caller.search;
  const isStable = search.query.knn !== undefined && !search.shape.noContent;
  return copied(sortIgnored, search, { warn, copiesDefects: copiesDefects || isStable });
}

function orderOf({ index, shape }: Search, sees: SeesSortKey | undefined): DocOrder | undefined {
  const order = shape.sortField && byField(index, shape.sortField, shape.descending);
  if (!order || !sees) return order;
  const hasKey = (doc: number): boolean =>
    sees(doc) && shape.sortField?.read(index.documents.valueOf(doc)) !== undefined;
  return (a, b) => (hasKey(a) && hasKey(b) ? order(a, b) : Number(hasKey(b)) - Number(hasKey(a)));
}

function hitsOf(search: Search, docs: Int32Array | number[], sees: SeesSortKey | undefined): number[] {
  const { query, shape, page } = search;
  const { filter, knn } = query;
  const { shuffle } = search.caller;
  const hasOrder = knn !== undefined || (shape.isMerged && !shuffle);
  const order = sees && (!hasOrder || shape.noContent) ? undefined : orderOf(search, sees);
  if (hasOrder) return order ? sortedNeighbours(docs, page, order) : pageOf(docs, page, undefined);
  if (shuffle) return pageOf(shuffle(Array.from(docs)), page, order);
  const isSorted = order && filter.kind === "range" && filter.field === shape.sortField?.definition;
  return isSorted && docs instanceof Int32Array
    ? pageOfAscending(docs, page, shape.descending)
    : pageOf(docs, page, order);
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

/**
 * The module loads the page and a few more matches; or all, if it has to sort them, as 1.0 always does. Those that cannot be
 * shown then drop out of the page and out of the total.
 */
function pageOfShown(
  search: Search,
  docs: Int32Array,
  total: number,
  read: ContentReader,
  sees: SeesSortKey | undefined,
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
  const hits = hitsOf({ ...search, page: { ...page, offset: page.offset - start } }, shown, sees);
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
  const sees = sortKeysSeen(search);
  let hits = hitsOf(search, matches.docs, sees);
  if (shape.noContent) return [total, ...hits.map((doc) => documents.keyOf(doc))];
  const asStored = shape.returned.length === 0 && !shape.withSortKeys && !query.knn && !caller.shuffle && !isThorough;
  const stored = asStored && packedReply(index, total, hits, caller.search.limits);
  if (stored) return stored;

  const read = contentReader(index, matches, shape, caller);
  // Read in one tight loop, the hits' waits for memory overlap.
  let contents = hits.map(read);
  if (isThorough || contents.includes(undefined)) {
    [total, hits] = pageOfShown(search, matches.docs, total, read, sees);
    contents = hits.map(read);
  }
  const reply: Reply[] = [total];
  for (const [at, doc] of hits.entries()) {
    reply.push(documents.keyOf(doc));
    if (shape.withSortKeys && !query.knn)
      reply.push(`#${(!sees && shape.sortField?.read(documents.valueOf(doc))) || ""}`);
    reply.push(contents[at] ?? []);
  }
  return reply;
}

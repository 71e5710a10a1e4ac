import type { Bytes } from "../../../base/bytes.js";
import type { Work } from "../../../base/slices.js";
import type { ArgReader } from "../../../protocol/args.js";
import type { Reply } from "../../../protocol/reply.js";
import type { IndexedField } from "../../../search/indexed-field.js";
import type { Page } from "../../../search/query/ordering.js";
import { defaultQueryOptions, type Query, type QueryOptions } from "../../../search/query/query.js";
import type { SearchIndex } from "../../../search/search-index.js";
import type { Caller, Prepared } from "../../profile.js";
import { expectEnd, type OptionReaders, readOptions, readText, readUint32, readUint64 } from "../arguments.js";
import { invalid, unknownField, withPrefix } from "../errors.js";
import type { ValkeyIndex } from "../indexing/valkey-index.js";
import { bindQuery, checkQuery, QUERY_OPTIONS, readQuery, supervised } from "../query/index.js";
import { isFilteredFirst } from "../query/old-route.js";
import type { Release } from "../releases.js";
import { type Search, searchReply } from "./reply.js";
import type { HitShape, Returned } from "./shape.js";
import { type Demand, type Dispatch, gather } from "../query/gathering.js";
import { contentReader, leavesAnyOut } from "./content.js";
import { shapeOnNodes } from "./fanned-out.js";
import { coordinated, type Spread, SPREAD_OPTIONS } from "../coordinator.js";

const DEFAULT_PAGE: Page = { offset: 0, count: 10 };

interface SearchArguments {
  readonly options: QueryOptions;
  readonly returned: Returned[];
  readonly spread: Spread;
  page: Page;
  noContent: boolean;
  withSortKeys: boolean;
  sortBy: { readonly alias: Bytes; readonly descending: boolean } | undefined;
}

const SEARCH_OPTIONS: OptionReaders<SearchArguments> = {
  ...QUERY_OPTIONS,
  NOCONTENT: (request) => (request.noContent = true),
  WITHSORTKEYS: (request) => (request.withSortKeys = true),
  LIMIT: (request, args) => (request.page = { offset: readUint64(args), count: readUint64(args) }),
  SORTBY: (request, args) =>
    (request.sortBy = { alias: readText(args), descending: !args.accept("ASC") && args.accept("DESC") }),
  RETURN(request, args) {
    let left = readUint32(args);
    if (left === 0) request.noContent = true;
    for (; left > 0; left--) {
      const name = readText(args);
      const renamed = args.accept("AS");
      request.returned.push({ name, as: renamed ? withPrefix("Bad arguments for AS: ", () => readText(args)) : name });
      if (renamed && (left -= 2) < 0) throw invalid("Unexpected parameter `AS` ");
    }
  },
  ...SPREAD_OPTIONS,
  LOCALONLY: ({ spread }) => (spread.localOnly = true),
};

/** Undefined if there is no SORTBY, or it names the distance, by which neighbours come sorted anyway. */
function sortField(
  release: Release,
  index: SearchIndex,
  { knn }: Query,
  { sortBy }: SearchArguments,
): IndexedField | undefined {
  if (!sortBy) return undefined;
  if (release.sortsByDistance && sortBy.alias === knn?.alias) {
    if (sortBy.descending) throw invalid(`SORTBY on \`${sortBy.alias}\` is only supported in ascending order`);
    return undefined;
  }
  const field = index.field(sortBy.alias);
  if (!field) throw unknownField(sortBy.alias);
  return field;
}

function warnOfPaging({ caller, query: { knn }, shape, page }: Search, total: number): void {
  const { warn } = caller.search;
  if (knn && page === DEFAULT_PAGE && total > page.count)
    warn(
      "default-limit",
      `Valkey Search returns only ${page.count} of the ${knn.k} nearest neighbours by default; add LIMIT 0 ${knn.k}.`,
    );
  if (!knn && !shape.sortField && page.offset > 0 && page.count > 0)
    warn(
      "unsorted-paging",
      "Valkey Search gives unsorted results in no fixed order, so pages can repeat or miss keys; add SORTBY.",
    );
}

function demandOf({ caller, index, shape, page }: Search): Demand {
  const end = page.offset + page.count;
  return {
    wanted: shape.sortField && end > 0 ? Infinity : end,
    canLoad:
      !shape.noContent && leavesAnyOut(index, caller.search.limits)
        ? (matches) => contentReader(index, matches, shape, caller)
        : undefined,
  };
}

function* runSearch(search: Search, dispatch: Dispatch): Work<Reply> {
  const matches = yield* gather(search.caller.search, search.index, dispatch, demandOf(search));
  warnOfPaging(search, matches.docs.length);
  search.caller.search.count("successful_requests_count");
  // 1.0 loads from their keys the neighbours that it has found by filtering first.
  const { caller, index, query, shape } = search;
  const loadsKeys = index.release.isForVectorsOnly && isFilteredFirst(index, caller.search.limits, query);
  return searchReply(loadsKeys ? { ...search, shape: { ...shape, prefersIndex: false } } : search, matches);
}

export function prepareSearch(release: Release, caller: Caller, args: ArgReader): Prepared {
  const { db, search } = caller;
  const index = search.requireIndex(db, readText(args)) as ValkeyIndex;
  const text = readText(args);
  const request = readOptions<SearchArguments>(
    args,
    SEARCH_OPTIONS,
    {
      options: defaultQueryOptions(),
      returned: [],
      spread: {},
      page: DEFAULT_PAGE,
      noContent: false,
      withSortKeys: false,
      sortBy: undefined,
    },
    release.missingSearchOptions,
  );
  expectEnd(args);
  const { options, returned, page, noContent, withSortKeys, sortBy } = request;
  const query = bindQuery(release, readQuery(release, search, index, text, options), options);
  const asked: HitShape = {
    returned,
    noContent,
    withSortKeys,
    sortField: sortField(release, index, query, request),
    isSorted: sortBy !== undefined,
    descending: sortBy?.descending === true,
    filter: query.filter,
    checksFields: query.filter.kind !== "all",
    isMerged: false,
    prefersIndex: release.prefersIndex(query.knn !== undefined),
    distanceAlias: query.knn?.alias,
    formatIndexedNumber: release.formatIndexedNumber,
  };
  checkQuery(release, query, options, search.limits);
  const dispatch = coordinated(caller, index, query, options, request.spread);
  const shape = dispatch.shares ? shapeOnNodes(search, index, query, asked) : asked;
  return {
    index,
    work: supervised(runSearch({ caller, index, query, shape, page }, dispatch), options, search.limits),
    outline: () => query,
  };
}

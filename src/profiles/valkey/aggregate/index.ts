import type { Bytes } from "../../../base/bytes.js";
import type { Work } from "../../../base/slices.js";
import type { ArgReader } from "../../../protocol/args.js";
import type { Reply } from "../../../protocol/reply.js";
import { lookUp, otherContent } from "../../../search/aggregate/loading.js";
import { BATCH_ROWS, runPipeline } from "../../../search/aggregate/pipeline.js";
import type { Stage } from "../../../search/aggregate/stages.js";
import { isList, type Row, type Value } from "../../../search/aggregate/value.js";
import type { Matches } from "../../../search/query/execute.js";
import { contains, defaultQueryOptions, type Query, type QueryOptions } from "../../../search/query/query.js";
import type { SearchIndex } from "../../../search/search-index.js";
import type { SearchLimits } from "../../../search/settings.js";
import type { Warn } from "../../../search/warnings.js";
import { copied } from "../../defect.js";
import type { Caller, Prepared } from "../../profile.js";
import { AGGREGATE_CLAUSES, type AggregateRequest } from "./clauses.js";
import { metered } from "./metering.js";
import { Columns, CONTENT_SLOT } from "./columns.js";
import { type ValkeyLanguage, valkeyLanguage } from "./language.js";
import { expectEnd, readOptions, readText } from "../arguments.js";
import { nameReply } from "../c-strings.js";
import { offsetAppliedTwice } from "../defects/offset-applied-twice.js";
import { invalid } from "../errors.js";
import type { ValkeyIndex } from "../indexing/valkey-index.js";
import { isText } from "../query/filters.js";
import { bindQuery, checkQuery, readQuery, supervised } from "../query/index.js";
import type { Release } from "../releases.js";
import { contentReader, leavesAnyOut } from "../search/content.js";
import { type Demand, type Dispatch, gather } from "../query/gathering.js";
import { coordinated } from "../coordinator.js";

/** The number of rows, then each as names and values in turn. It keeps this shape under RESP3. */
function* aggregateReply(index: SearchIndex, request: AggregateRequest, rows: readonly Row[]): Work<Reply> {
  const { columns, language, options } = request;
  const bracketed = index.schema.keyType === "JSON" && (options.dialect ?? 2) > 2;
  const showItem = (item: Value): Reply =>
    isList(item) ? item.map(showItem) : typeof item === "boolean" ? Number(item) : (language.toText(item) ?? "");
  const show = (value: Value): Reply => {
    if (isList(value)) return value.map(showItem);
    const text: Bytes = language.toText(value) ?? "";
    return bracketed ? `[${text}]` : text;
  };
  const labels = columns.all.map(({ label, slot }) => ({ label: nameReply(label), slot }));
  const placed = { has: (name: Bytes): boolean => columns.receiverOf(name) !== undefined };

  const reply: Reply[] = [rows.length];
  for (const row of rows) {
    const pairs: Reply[] = [];
    for (const { label, slot } of labels) if (row[slot] !== undefined) pairs.push(label, show(row[slot]));
    if (columns.loadsAll)
      for (const [name, value] of otherContent(row[CONTENT_SLOT], placed)) pairs.push(nameReply(name), show(value));
    if (reply.push(pairs) % BATCH_ROWS === 0) yield;
  }
  return reply;
}

function demandOf(index: ValkeyIndex, { caller, openingLimit, columns }: AggregateRequest): Demand {
  const { shape } = columns;
  const loadsContent = columns.loadsAll || shape.returned.length > 0;
  return {
    wanted: openingLimit ? openingLimit.offset + openingLimit.count : Infinity,
    canLoad:
      loadsContent && leavesAnyOut(index, caller.search.limits)
        ? (matches) => contentReader(index, matches, shape, caller)
        : undefined,
  };
}

/** The matches that become rows. */
function docsOf(
  index: ValkeyIndex,
  request: AggregateRequest,
  matches: Matches,
  { query, shares }: Dispatch,
): Int32Array {
  const { openingLimit, caller, release, columns } = request;
  const { limits } = caller.search;
  const spare = limits["search-result-buffer-multiplier"];
  const page = release.cutsToOpeningLimit && openingLimit && { spare, ...openingLimit };
  // Without an offset the cut does no harm, but it would leave a shuffle too little to choose from.
  const isHarmless = page && page.offset === 0 && !caller.shuffle;
  const cut = page && (isHarmless ? offsetAppliedTwice.imitate(page) : copied(offsetAppliedTwice, page, caller.search));
  const docs = cut ? cut(matches.docs) : matches.docs;
  if (shares || !leavesAnyOut(index, limits)) return docs;
  const read = contentReader(index, matches, { ...columns.shape, filter: query.filter }, caller);
  return docs.filter((doc) => read(doc));
}

function* runAggregate(
  index: ValkeyIndex,
  dispatch: Dispatch,
  request: AggregateRequest,
  stages: readonly Stage[],
  onMatches: (matches: Matches) => void,
): Work<Reply> {
  const { search, shuffle } = request.caller;
  const matches = yield* gather(search, index, dispatch, demandOf(index, request));
  onMatches(matches);
  if (request.pagesUnordered)
    search.warn(
      "unsorted-paging",
      "FT.AGGREGATE gives unsorted rows in no fixed order, so pages can repeat or miss rows; add SORTBY before LIMIT.",
    );
  const docs = docsOf(index, request, matches, dispatch);
  const input = shuffle && !dispatch.query.knn ? shuffle(Array.from(docs)) : docs;
  return yield* aggregateReply(index, request, yield* runPipeline(stages, request.columns.width, input));
}

const languages = new Map<string, ValkeyLanguage>();

function languageOf(release: Release, limits: SearchLimits): ValkeyLanguage {
  const mended = limits["emulate-release"] >= release.mendsExpressionsFrom;
  const key = `${release.name} ${mended}`;
  if (!languages.has(key)) languages.set(key, valkeyLanguage(release, mended));
  return languages.get(key) as ValkeyLanguage;
}

/** The query has been read by the time that these are. */
function warnOfIgnored(warn: Warn, { verbatim, inOrder, slop }: QueryOptions, { filter }: Query): void {
  if ((verbatim || inOrder || slop !== undefined) && contains(filter, isText))
    warn(
      "option-ignored",
      "Valkey Search accepts VERBATIM, SLOP and INORDER in FT.AGGREGATE, and ignores them; quote the words instead.",
    );
}

export function prepareAggregate(release: Release, caller: Caller, args: ArgReader): Prepared {
  const { db, search } = caller;
  const index = search.requireIndex(db, readText(args)) as ValkeyIndex;
  const text = readText(args);
  const options = defaultQueryOptions();
  // A mistake in the query is reported before any in the clauses.
  const written = readQuery(release, search, index, text, options);
  const distanceAlias = written.knn?.alias;
  const request = readOptions<AggregateRequest>(
    args,
    AGGREGATE_CLAUSES,
    {
      caller,
      language: languageOf(release, search.limits),
      release,
      options,
      columns: new Columns(index, distanceAlias),
      stages: [],
      ordered: distanceAlias !== undefined,
      pagesUnordered: false,
      openingLimit: undefined,
      uncappedSort: undefined,
    },
    release.missingSearchOptions.filter((option) => option !== "SORTBY"),
  );
  expectEnd(args);
  const { columns, stages } = request;
  const { dialect = 2 } = options;
  if (dialect < 2 || dialect > 4) throw invalid("Only Dialects 2, 3 and 4 are supported");
  const query = bindQuery(release, written, options);
  checkQuery(release, query, options, search.limits);
  warnOfIgnored(search.warn, options, query);
  let matches: Matches;
  const loads = columns.loadStages((docs) => lookUp(docs, matches.distances), search.warn);
  const dispatch = coordinated(caller, index, query, options);
  const work = runAggregate(
    index,
    dispatch,
    request,
    [...loads, ...metered(stages, search)],
    (found) => (matches = found),
  );
  return { index, work: supervised(work, options, search.limits), outline: () => query };
}

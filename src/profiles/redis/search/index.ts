import type { Work } from "../../../base/slices.js";
import type { ArgReader } from "../../../protocol/args.js";
import { wrongArity } from "../../../protocol/errors.js";
import type { Reply } from "../../../protocol/reply.js";
import type { Loader } from "../../../search/aggregate/loading.js";
import { formatSignificant } from "../../../search/number-format.js";
import { isNil, type Value } from "../../../search/aggregate/value.js";
import { spellInFull } from "../../../json/spelling.js";
import { pageOf } from "../../../search/query/ordering.js";
import type { Caller, Prepared } from "../../profile.js";
import { compare, toText } from "../aggregate/values.js";
import { findMatches, type Matches, withinTimeout } from "../query/execute.js";
import type { Query } from "../query/query.js";
import { named, real, resultsMap } from "../replies.js";
import { indexToQuery, stateOf } from "../state.js";
import { Content } from "./content.js";
import { readSearch, type SearchRequest } from "./request.js";

const DOCS_PER_STEP = 64;

/** The documents of the page: by sort key, with those that lack it last, or else by score. Ties go by age. */
function* rank({ index, page, sortBy }: SearchRequest, matches: Matches, content: Content): Work<number[]> {
  const { docs } = matches;
  if (page.count === 0) return [];
  const load: Loader = sortBy
    ? content.sortKeyLoader(sortBy.name)
    : (batch) => batch.map((doc) => -matches.scoreOf(doc));
  const keys: Value[] = [];
  for (let at = 0; at < docs.length; at += DOCS_PER_STEP) {
    keys.push(...load(Array.from(docs.subarray(at, at + DOCS_PER_STEP))));
    yield;
  }
  const sign = sortBy?.descending ? -1 : 1;
  const order = (a: number, b: number): number =>
    Number(isNil(keys[a])) - Number(isNil(keys[b])) ||
    sign * (compare(keys[a], keys[b]) || index.byAge(docs[a], docs[b]));
  return pageOf(
    docs.map((_, at) => at),
    page,
    order,
  ).map((at) => docs[at]);
}

function sortKeyReply(key: Value): Reply {
  if (typeof key !== "number") return isNil(key) ? null : `$${toText(key)}`;
  return `#${key === 0 || !Number.isFinite(key) ? formatSignificant(key, 17) : spellInFull(key)}`;
}

function* answer({ search, protocol }: Caller, request: SearchRequest, query: Query): Work<Reply> {
  const { index } = request;
  const matches = yield* findMatches(search, index, query);
  const content = new Content(request, query, matches);
  const results: Reply[] = [];
  for (const doc of yield* rank(request, matches, content)) {
    const hit = {
      id: index.documents.keyOf(doc),
      score: request.withScores ? real(matches.scoreOf(doc)) : undefined,
      payload: request.withPayloads ? (index.payloadOf(doc) ?? null) : undefined,
      sortkey: request.withSortKeys ? sortKeyReply(content.sortKeyOf(doc)) : undefined,
      extra_attributes: request.noContent ? undefined : content.of(doc),
    };
    if (protocol === 3) results.push(named({ ...hit, values: [] }));
    else for (const part of Object.values(hit)) if (part !== undefined) results.push(part);
    yield;
  }
  const total = matches.docs.length;
  return protocol === 3 ? resultsMap(results, total, matches.warnings) : [total, ...results];
}

export function prepareSearch(caller: Caller, args: ArgReader): Prepared {
  if (args.remaining < 2) throw wrongArity("FT.SEARCH");
  const config = stateOf(caller.search).config.values;
  const index = indexToQuery(caller, args.next());
  const { request, query } = readSearch(index, args, config);
  Content.check(request, query);
  return { index, work: withinTimeout(answer(caller, request, query), caller.search, query) };
}

import { isPauseDue, type Work } from "../../../base/slices.js";
import type { ArgReader } from "../../../protocol/args.js";
import { wrongArity } from "../../../protocol/errors.js";
import { type Reply, status } from "../../../protocol/reply.js";
import { formatSignificant } from "../../../search/number-format.js";
import { isNil, type Value } from "../../../search/aggregate/value.js";
import { spellInFull } from "../../../json/spelling.js";
import type { Caller, Prepared } from "../../profile.js";
import { toText } from "../aggregate/values.js";
import { findMatches, withinTimeout } from "../query/execute.js";
import type { Query } from "../query/query.js";
import type { Explanation, Scores } from "../query/scores.js";
import { named, real, resultsMap } from "../replies.js";
import { indexToQuery, stateOf } from "../state.js";
import { Content } from "./content.js";
import { rank } from "./ranking.js";
import { readSearch, type SearchRequest } from "./request.js";

const HIT_EFFORT = 1024;

const explanationReply = (explanation: Explanation): Reply =>
  typeof explanation === "string"
    ? status(explanation.replace(/[\r\n]/g, " "))
    : [explanationReply(explanation[0]), explanation[1].map(explanationReply)];

function scoreReply(scores: Scores, doc: number, { explainsScores }: SearchRequest): Reply {
  const score = real(scores.of(doc));
  return explainsScores ? [score, explanationReply(scores.explain(doc))] : score;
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
      score: request.withScores ? scoreReply(matches.scores, doc, request) : undefined,
      payload: request.withPayloads ? (index.payloadOf(doc) ?? null) : undefined,
      sortkey: request.withSortKeys ? sortKeyReply(content.sortKeyOf(doc)) : undefined,
      extra_attributes: request.noContent ? undefined : content.of(doc),
    };
    if (protocol === 3) results.push(named({ ...hit, values: [] }));
    else for (const part of Object.values(hit)) if (part !== undefined) results.push(part);
    if (isPauseDue(HIT_EFFORT)) yield;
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

import type { Bytes } from "../../../../base/bytes.js";
import type { Work } from "../../../../base/slices.js";
import type { ArgReader } from "../../../../protocol/args.js";
import { wrongArity } from "../../../../protocol/errors.js";
import type { Reply } from "../../../../protocol/reply.js";
import { type Loader, lookUp } from "../../../aggregate/loading.js";
import { runPipeline } from "../../../aggregate/pipeline.js";
import type { Caller, Prepared } from "../../profile.js";
import { findMatches, type Matches, withinTimeout } from "../query/execute.js";
import { parseQuery } from "../query/query.js";
import { indexToQuery, stateOf } from "../state.js";
import { readRequest } from "./clauses.js";
import { cursorsOf } from "./cursors.js";
import { Plan } from "./plan.js";
import { aggregateReply } from "./reply.js";

export function prepareAggregate(caller: Caller, args: ArgReader): Prepared {
  const { search, protocol } = caller;
  if (args.remaining < 2) throw wrongArity("FT.AGGREGATE");
  const config = stateOf(search).config.values;
  const index = indexToQuery(caller, args.next());
  const text = args.next();
  const request = readRequest(args);
  const query = parseQuery(index, text, request.options, config);
  let matches: Matches;
  const provided = new Map<Bytes, Loader>();
  for (const alias of query.distanceAliases) provided.set(alias, (docs) => lookUp(docs, matches.distances.get(alias)));
  if (request.addScores) provided.set("__score", (docs) => docs.map((doc) => matches.scoreOf(doc)));
  const plan = new Plan(caller, index, request, provided);

  function* run(): Work<Reply> {
    matches = yield* findMatches(index, query, config);
    const docs = query.knn ? matches.docs : matches.docs.toSorted(index.byAge);
    const rows = yield* runPipeline(plan.stages, plan.properties.width, docs);
    if (!request.cursor) return aggregateReply(rows, plan, protocol);
    const cursors = cursorsOf(search, index);
    return cursors.read(cursors.add(plan, rows, request.cursor), protocol);
  }
  return { index, work: withinTimeout(run(), request.options, config) };
}

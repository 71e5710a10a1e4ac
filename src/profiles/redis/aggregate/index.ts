import type { Bytes } from "../../../base/bytes.js";
import type { Work } from "../../../base/slices.js";
import type { ArgReader } from "../../../protocol/args.js";
import { wrongArity } from "../../../protocol/errors.js";
import type { Reply } from "../../../protocol/reply.js";
import { type Loader, lookUp } from "../../../search/aggregate/loading.js";
import { runPipeline } from "../../../search/aggregate/pipeline.js";
import type { Caller, Prepared } from "../../profile.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { findMatches, type Matches, withinTimeout } from "../query/execute.js";
import { parseQuery, type Query } from "../query/query.js";
import { indexToQuery, stateOf } from "../state.js";
import { type AggregateRequest, readRequest } from "./clauses.js";
import { cursorsOf } from "./cursors.js";
import { Plan } from "./plan.js";
import { aggregateReply } from "./reply.js";

/** A request that has been accepted. Its plan is made before there are matches for it to load values from. */
class Aggregation {
  private readonly plan: Plan;
  private matches: Matches | undefined;

  constructor(
    private readonly caller: Caller,
    private readonly index: RedisIndex,
    private readonly request: AggregateRequest,
    private readonly query: Query,
  ) {
    const provided = new Map<Bytes, Loader>();
    for (const alias of query.distanceAliases)
      provided.set(alias, (docs) => lookUp(docs, this.matches?.distances.get(alias)));
    if (request.addScores) provided.set("__score", (docs) => docs.map((doc) => this.matches?.scores.of(doc)));
    this.plan = new Plan(caller, index, request, provided);
  }

  *answer(): Work<Reply> {
    const { caller, index, request, query, plan } = this;
    const { docs, warnings } = (this.matches = yield* findMatches(caller.search, index, query));
    const rows = yield* runPipeline(plan.stages, plan.properties.width, query.knn ? docs : docs.toSorted(index.byAge));
    const output = { properties: plan.properties, total: plan.total, warnings };
    if (!request.cursor) return aggregateReply(rows, output, caller.protocol);
    const cursors = cursorsOf(caller.search, index);
    return cursors.read(cursors.add(output, rows, request.cursor), caller.protocol);
  }
}

export function prepareAggregate(caller: Caller, args: ArgReader): Prepared {
  const { search } = caller;
  if (args.remaining < 2) throw wrongArity("FT.AGGREGATE");
  const index = indexToQuery(caller, args.next());
  const text = args.next();
  const request = readRequest(args);
  const query = parseQuery(index, text, request.options, stateOf(search).config.values);
  return { index, work: withinTimeout(new Aggregation(caller, index, request, query).answer(), search, query) };
}

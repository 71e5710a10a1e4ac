import type { Bytes } from "../../../../base/bytes.js";
import type { Work } from "../../../../base/slices.js";
import type { ArgReader } from "../../../../protocol/args.js";
import { CommandError, notEmulated, wrongArity } from "../../../../protocol/errors.js";
import type { Reply } from "../../../../protocol/reply.js";
import { type Loader, lookUp } from "../../../aggregate/loading.js";
import { runPipeline } from "../../../aggregate/pipeline.js";
import { type Matches, withTimeout } from "../../../query/execute.js";
import type { Caller, Prepared } from "../../profile.js";
import { readRequest } from "./clauses.js";
import { cursorsOf } from "./cursors.js";
import { Plan } from "./plan.js";
import { aggregateReply } from "./reply.js";

interface ScoredMatches extends Matches {
  /** By document. */
  readonly scores?: ReadonlyMap<number, number>;
}

const timedOut = (): CommandError => new CommandError("query timed out", {}, "Timeout limit was reached");

export function prepareAggregate(caller: Caller, args: ArgReader): Prepared {
  const { db, search, protocol } = caller;
  if (args.remaining < 2) throw wrongArity("FT.AGGREGATE");
  const index = search.requireIndex(db, args.next());
  const text = args.next();
  const request = readRequest(args);
  const query = search.profile.parseQuery(search, index, text, request.options);
  let matches: ScoredMatches;
  const provided = new Map<Bytes, Loader>();
  if (query.knn) provided.set(query.knn.alias, (docs) => lookUp(docs, matches.distances));
  if (request.addScores) provided.set("__score", (docs) => lookUp(docs, matches.scores));
  const plan = new Plan(caller, index, request, provided);

  function* run(): Work<Reply> {
    matches = yield* search.profile.findMatches(search, index, query);
    if (request.addScores && !matches.scores) throw notEmulated("ADDSCORES with this query");
    const rows = yield* runPipeline(plan.stages, plan.properties.width, matches.docs);
    if (!request.cursor) return aggregateReply(rows, plan, protocol);
    const cursors = cursorsOf(search, index);
    return cursors.read(cursors.add(plan, rows, request.cursor), protocol);
  }
  return { index, work: withTimeout(run(), request.options.timeoutMs || Infinity, timedOut) };
}

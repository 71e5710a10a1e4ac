// FT.PROFILE. Only the totals are timed.
import type { Bytes } from "../../base/bytes.js";
import type { Work } from "../../base/slices.js";
import { map, type Reply, status } from "../../protocol/reply.js";
import { reclaimingLists } from "../../search/query/doc-list.js";
import type { Caller, Prepared } from "../profile.js";
import { Aggregation } from "./aggregate/index.js";
import type { Plan, Processor } from "./aggregate/plan.js";
import type { Syntax } from "./aggregate/syntax.js";
import { invalid } from "./arguments.js";
import type { RedisIndex } from "./indexing/redis-index.js";
import { ProfileTree } from "./profile-tree.js";
import { withinTimeout } from "./query/timeout.js";
import { fixed, line, named, real } from "./replies.js";
import { type Accepted, bindRequest } from "./request/accept.js";
import type { Request } from "./request/request.js";
import { pageOf, Search } from "./search/index.js";

function describe(syntax: Syntax): Bytes {
  if (syntax.kind === "property") return `Property ${syntax.name}`;
  if (syntax.kind === "call") return `Function ${syntax.name}`;
  if (syntax.kind === "not") return "Inverted";
  if (syntax.kind === "literal")
    return `Literal ${typeof syntax.value === "number" ? fixed(syntax.value) : (syntax.value ?? "")}`;
  const [operator] = syntax.rest[syntax.rest.length - 1];
  return `${"+-*/%^".includes(operator) ? "Operator" : "Predicate"} ${operator}`;
}

function processorReply({ type, expression, rows }: Processor, { config }: Request): Reply {
  return named({
    Type: line(expression ? `${type} - ${describe(expression)}` : type),
    Time: config._PRINT_PROFILE_CLOCK ? real(0) : undefined,
    Counter: rows,
  });
}

/** How many matches Redis reads, if a pager stops it before their end. */
function stopOf(run: Search | Aggregation, { request }: Accepted): number | undefined {
  if (run instanceof Aggregation) {
    const { progress, gathered } = run.plan;
    return progress.lastRow && gathered === undefined ? run.documentsRead(progress.lastRow) : undefined;
  }
  const { offset, count } = pageOf(request);
  return run.shortcut?.kind === "first-found" && count > 0 && run.sent === count ? offset + count : undefined;
}

function rankingOf({ shortcut, sent }: Search, request: Request, rows: number): Processor[] {
  const { offset, count } = pageOf(request);
  const pager = { type: "Pager/Limiter", rows: sent };
  if (count === 0) return [{ type: "Counter", rows: 1 }];
  if (shortcut?.kind === "first-found") return [pager];
  if (offset === 0) return [{ type: "Sorter", rows: sent }];
  return [{ type: "Sorter", rows: sent === count ? offset + count - 1 : rows }, pager];
}

/** Redis counts the calls of each but for the last, which is one row too few if it was never asked for more. */
function processorsOf(run: Search | Aggregation, plan: Plan, accepted: Accepted, rows: number): Processor[] {
  const { request, query } = accepted;
  const { arrangement, countOnly } = request;
  const isRanked = run instanceof Search && !run.shortcut && !countOnly && !arrangement?.keys;
  const isScored = isRanked || request.withScores || request.addScores;
  const first = [
    "Index",
    query.distanceAliases.length > 0 && "Metrics Applier",
    isScored && "Scorer",
    isScored && query.options.scorer === "BM25STD.NORM" && "Score Max Normalizer",
  ];
  const leading = first.flatMap((type) => (type ? { type, rows } : []));
  if (run instanceof Aggregation)
    return [...leading, ...plan.processors.map((one) => (one.type === "Counter" ? { ...one, rows: 1 } : one))];
  const { sent, content } = run;
  const before = plan.processors.slice(0, content.rankedAfter).map((processor) => ({ ...processor, rows }));
  const after = [...plan.processors.slice(content.rankedAfter), ...(request.excerpts ? [{ type: "Highlighter" }] : [])];
  return [...leading, ...before, ...rankingOf(run, request, rows), ...after.map((one) => ({ ...one, rows: sent }))];
}

export function prepareProfile(
  caller: Caller,
  index: RedisIndex,
  request: Request,
  isLimited: boolean,
): Omit<Prepared, "outline"> {
  if (request.cursor) throw invalid("FT.PROFILE does not support cursor");
  const start = performance.now();
  request.isProfiled = true;
  const accepted = bindRequest(caller, index, request);
  const parsed = performance.now();
  const run = request.command === "SEARCH" ? new Search(caller, accepted) : new Aggregation(caller, accepted);
  const planned = performance.now();

  function* work(): Work<Reply> {
    const results = yield* withinTimeout(run, accepted, caller.search);
    const plan = run instanceof Search ? run.content.plan : run.plan;
    const total = real(performance.now() - start);
    const times = {
      "Total profile time": total,
      "Parsing time": real(parsed - start),
      "Pipeline creation time": real(planned - parsed),
      "Total GIL time": total,
    };
    const stop = stopOf(run, accepted);
    const read = stop ?? plan.matches?.docs.length ?? 0;
    const shard = named({
      ...(request.config._PRINT_PROFILE_CLOCK && times),
      Warning: status(plan.matches?.warnings[0] ?? "None"),
      "Iterators profile": yield* new ProfileTree(accepted, isLimited).describe(
        read,
        stop === undefined && !plan.matches?.isPartial,
      ),
      "Result processors profile": processorsOf(run, plan, accepted, stop ? stop - 1 : read).map((processor) =>
        processorReply(processor, request),
      ),
    });
    const profile = named({ Shards: [shard], Coordinator: map([]) });
    return caller.protocol === 2 ? [results, profile] : named({ Results: results, Profile: profile });
  }
  return { index, work: reclaimingLists(work()) };
}

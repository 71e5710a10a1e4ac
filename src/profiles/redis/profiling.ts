// FT.PROFILE. It has Redis's shape, but the plan and the counts are the emulator's, and only the totals are timed.
import type { Bytes } from "../../base/bytes.js";
import type { Work } from "../../base/slices.js";
import { map, type Reply, status } from "../../protocol/reply.js";
import { formatSignificant } from "../../search/number-format.js";
import { reclaimingLists } from "../../search/query/doc-list.js";
import type { Caller, Prepared } from "../profile.js";
import { Aggregation } from "./aggregate/index.js";
import type { Plan, Processor } from "./aggregate/plan.js";
import type { Syntax } from "./aggregate/syntax.js";
import { invalid } from "./arguments.js";
import type { RedisIndex } from "./indexing/redis-index.js";
import { Binder } from "./query/binder.js";
import type { Node } from "./query/nodes.js";
import { withinTimeout } from "./query/timeout.js";
import { termsMatching } from "./query/vocabulary.js";
import { fixed, line, named, real } from "./replies.js";
import { type Accepted, bindRequest } from "./request/accept.js";
import type { Request } from "./request/request.js";
import { Search } from "./search/index.js";

const TYPES: Partial<Record<Node["kind"], string>> = {
  ...{ and: "INTERSECT", phrase: "INTERSECT", or: "UNION", not: "NOT", optional: "OPTIONAL", all: "WILDCARD" },
  ...{ keys: "ID-LIST", shape: "ID-LIST", near: "METRIC - VECTOR DISTANCE", range: "NUMERIC", circle: "GEO" },
};

function describe(syntax: Syntax): Bytes {
  if (syntax.kind === "property") return `Property ${syntax.name}`;
  if (syntax.kind === "call") return `Function ${syntax.name}`;
  if (syntax.kind === "not") return "Inverted";
  if (syntax.kind === "literal")
    return `Literal ${typeof syntax.value === "number" ? fixed(syntax.value) : (syntax.value ?? "")}`;
  const [operator] = syntax.rest[syntax.rest.length - 1];
  return `${"+-*/%^".includes(operator) ? "Operator" : "Predicate"} ${operator}`;
}

class Profiler {
  private readonly binder: Binder;
  private readonly time: Reply | undefined;

  constructor(
    private readonly accepted: Accepted,
    /** LIMITED counts the terms of a pattern, and does not list them. */
    private readonly isLimited: boolean,
  ) {
    const { index, request } = accepted;
    this.binder = new Binder(index, request.options, request.config);
    this.time = request.config._PRINT_PROFILE_CLOCK ? real(0) : undefined;
  }

  processor({ type, expression, rows }: Processor): Reply {
    return named({
      Type: line(expression ? `${type} - ${describe(expression)}` : type),
      Time: this.time,
      Counter: rows,
    });
  }

  *root(matches: number): Work<Reply> {
    const { root, knn } = this.accepted.query;
    const child = knn && root.kind === "all" ? undefined : ((yield* this.iterator(root)) ?? this.empty());
    return knn
      ? named({ Type: status("VECTOR"), Time: this.time, Counter: matches, "Child iterator": child })
      : (child as Reply);
  }

  private empty(): Reply {
    return named({ Type: status("EMPTY"), Time: this.time, Counter: 0 });
  }

  /** Undefined for a node that Redis can tell has no matches without reading anything. */
  private *iterator(node: Node): Work<Reply | undefined> {
    const { documents } = this.accepted.index;
    const docs = yield* (yield* this.binder.bind(node)).matcher.collect();
    const counts = { Time: this.time, Counter: docs.filter((doc) => documents.isLive(doc)).length };
    const leaf = (type: string, term: Bytes): Reply =>
      named({ Type: status(type), Term: line(term), ...counts, Size: counts.Counter });
    const Type = status(TYPES[node.kind] ?? "UNION");
    if (node.kind === "not" || node.kind === "optional")
      return named({ Type, ...counts, "Child iterator": (yield* this.iterator(node.children[0])) ?? this.empty() });
    if (counts.Counter === 0 && node.kind !== "and" && node.kind !== "phrase" && node.kind !== "all") return undefined;
    if (node.kind === "term") return leaf("TEXT", node.word);
    if (node.kind === "missing") return leaf("TAG", node.field.alias);
    if (node.kind === "range")
      return leaf("NUMERIC", [node.range.min, node.range.max].map((end) => formatSignificant(end, 6)).join(" - "));
    if (node.kind === "circle") return leaf("GEO", `${node.center.longitude},${node.center.latitude}`);
    if (node.kind === "tag" && node.patterns.length === 1 && node.patterns[0].kind === "term")
      return leaf("TAG", node.patterns[0].word);
    const parts = partsOf(this.accepted, node);
    if (!parts) return named({ Type, ...counts });

    const children: (Reply | undefined)[] = [];
    for (const part of parts) children.push(yield* this.iterator(part));
    if (node.kind === "and" || node.kind === "phrase")
      return children.length === 1
        ? children[0]
        : named({ Type, ...counts, "Child iterators": children.map((child) => child ?? null) });
    const present = children.filter((child) => child !== undefined);
    if (node.kind === "or" && present.length === 1) return present[0];
    const isCounted = this.isLimited && node.kind !== "or";
    const listing = isCounted ? status(`The number of iterators in the union is ${present.length}`) : present;
    return named({ Type, "Query type": line(unionTypeOf(node)), ...counts, "Child iterators": listing });
  }
}

function unionTypeOf(node: Node): Bytes {
  const pattern = node.kind === "tag" && node.patterns.length === 1 ? node.patterns[0] : node;
  if (!("word" in pattern)) return pattern.kind === "tag" ? "TAG" : "UNION";
  return `${pattern.kind === "fuzzy" || pattern.kind === "wildcard" ? pattern.kind.toUpperCase() : "PREFIX"} - ${pattern.word}`;
}

/** The nodes that a node stands for the union or the intersection of. */
function partsOf({ index, request: { config } }: Accepted, node: Node): readonly Node[] | undefined {
  if ("children" in node) return node.children;
  if (node.kind === "tag" && node.patterns.length > 1)
    return node.patterns.map((pattern) => ({ ...node, patterns: [pattern] }));
  const pattern = node.kind === "tag" ? node.patterns[0] : node;
  if (!("word" in pattern)) return undefined;
  const { census } = node.kind === "tag" ? index.structureOf(node.field) : index;
  return termsMatching({ census, fields: -1, hasTrie: false }, pattern, config, config.MAXPREFIXEXPANSIONS).map(
    (id) => {
      const term = { kind: "term", word: census.terms.termOf(id) } as const;
      return node.kind === "tag" ? { ...node, patterns: [term] } : { ...term, scope: node.scope };
    },
  );
}

function processorsOf(run: Search | Aggregation, plan: Plan, { request, query }: Accepted): Processor[] {
  const rows = plan.matches?.docs.length ?? 0;
  const { arrangement, countOnly } = request;
  const isRanked = run instanceof Search && !countOnly && !arrangement?.keys;
  const first = [
    "Index",
    query.distanceAliases.length > 0 && "Metrics Applier",
    (isRanked || request.withScores || request.addScores) && "Scorer",
  ];
  const leading = first.flatMap((type) => (type ? { type, rows } : []));
  if (!(run instanceof Search)) return [...leading, ...plan.processors];
  const { sent, content } = run;
  const ranking = countOnly
    ? [{ type: "Counter", rows: 1 }]
    : [{ type: "Sorter", rows: Math.min(rows, sent + (arrangement?.offset ?? 0)) }];
  if (arrangement?.offset) ranking.push({ type: "Pager/Limiter", rows: sent });
  const before = plan.processors.slice(0, content.rankedAfter).map((processor) => ({ ...processor, rows }));
  const after = [
    ...plan.processors.slice(content.rankedAfter),
    ...(request.excerpts ? [{ type: "Highlighter", rows: sent }] : []),
  ];
  return [...leading, ...before, ...ranking, ...after];
}

export function prepareProfile(
  caller: Caller,
  index: RedisIndex,
  request: Request,
  isLimited: boolean,
): Omit<Prepared, "outline"> {
  if (request.cursor) throw invalid("FT.PROFILE does not support cursor");
  const start = performance.now();
  const accepted = bindRequest(caller, index, { ...request, isProfiled: true });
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
    const profiler = new Profiler(accepted, isLimited);
    const shard = named({
      ...(request.config._PRINT_PROFILE_CLOCK && times),
      Warning: status(plan.matches?.warnings[0] ?? "None"),
      "Iterators profile": yield* profiler.root(plan.matches?.docs.length ?? 0),
      "Result processors profile": processorsOf(run, plan, accepted).map((processor) => profiler.processor(processor)),
    });
    const profile = named({ Shards: [shard], Coordinator: map([]) });
    return caller.protocol === 2 ? [results, profile] : named({ Results: results, Profile: profile });
  }
  return { index, work: reclaimingLists(work()) };
}

// The tree of iterators in FT.PROFILE. The query is played through as Redis would, and each clause counts its moves.
import type { Bytes } from "../../base/bytes.js";
import { runToEnd, type Work } from "../../base/slices.js";
import { type Reply, status } from "../../protocol/reply.js";
import { pointAt } from "../../search/geo/cells.js";
import { circle, scoreRangesOf } from "../../search/geo/cover.js";
import { formatSignificant } from "../../search/number-format.js";
import { isWithin } from "../../search/numeric/ordered-values.js";
import type { Bucket } from "./indexing/buckets.js";
import { Binder } from "./query/binder.js";
import { type Clause, NOTHING } from "./query/clauses.js";
import { Excluder, Frog, Hopper, Team, Tolerator } from "./query/frogs.js";
import { Leapfrog } from "./query/leapfrog.js";
import type { Node, NodeOf, Pattern } from "./query/nodes.js";
import { END, RankSet } from "./query/rank-set.js";
import { Crowd, Fork } from "./query/union-frogs.js";
import { termsMatching } from "./query/vocabulary.js";
import { line, named, real } from "./replies.js";
import type { Accepted } from "./request/accept.js";

type Entries = Record<string, Reply | undefined>;

const MOVES_PER_STEP = 1024;

const LEAF_TYPES = { all: "WILDCARD", keys: "ID-LIST", shape: "ID-LIST", near: "METRIC - VECTOR DISTANCE" };

const short = (value: number): Bytes => formatSignificant(value, 6);

function placeOf(score: number): Bytes {
  const { longitude, latitude } = pointAt(score);
  return `${short(longitude)},${short(latitude)}`;
}

const titleOf = ({ kind, word }: Pattern): Bytes =>
  `${kind === "fuzzy" || kind === "wildcard" ? kind.toUpperCase() : "PREFIX"} - ${word}`;

/** One of Redis's iterators. The move that finds it at its end is not counted. */
class Counted extends Frog {
  private moves = 0;

  constructor(
    private readonly frog: Frog,
    /** What the reply says of it before its counts, and after them. */
    readonly head: Entries,
    private readonly tail: (describe: (child: Counted) => Reply) => Entries,
    /** The parts of an intersection move in the order of these. */
    readonly precedence: number,
  ) {
    super();
  }

  get isVirtual(): boolean {
    return this.frog.isVirtual;
  }

  skipTo(target: number): void {
    this.frog.skipTo(target);
    this.follow();
  }

  next(): void {
    this.frog.next();
    this.follow();
  }

  speakers(): readonly Frog[] {
    return [];
  }

  describe(time: Reply | undefined): Reply {
    return named({ ...this.head, Time: time, Counter: this.moves, ...this.tail((child) => child.describe(time)) });
  }

  private follow(): void {
    ({ rank: this.rank, refuses: this.refuses } = this.frog);
    if (this.rank < END) this.moves++;
  }
}

export class ProfileTree {
  private readonly binder: Binder;
  private readonly time: Reply | undefined;

  constructor(
    private readonly accepted: Accepted,
    /** LIMITED counts the branches of a union that the query does not spell, and does not list them. */
    private readonly isLimited: boolean,
  ) {
    const { index, request } = accepted;
    this.binder = new Binder(index, request.options, request.config);
    this.time = request.config._PRINT_PROFILE_CLOCK ? real(0) : undefined;
  }

  /** `read` is how many matches the request has taken from it. */
  *describe(read: number, readsAll: boolean): Work<Reply> {
    const { index, query } = this.accepted;
    const { root, knn } = query;
    const tree = knn && root.kind === "all" ? undefined : ((yield* this.iterator(root)) ?? this.empty());
    for (let hits = 0, moves = 1; tree && (knn || readsAll || hits < read); moves++) {
      tree.next();
      if (tree.rank === END) break;
      if (index.ages.docAt(tree.rank) !== undefined) hits++;
      if (moves % MOVES_PER_STEP === 0) yield;
    }
    const child = tree?.describe(this.time);
    if (!knn) return child as Reply;
    return named({ Type: status("VECTOR"), Time: this.time, Counter: read, "Child iterator": child });
  }

  /** Undefined for a node that Redis can tell has no matches without reading anything. */
  private *iterator(node: Node): Work<Counted | undefined> {
    const clause = yield* this.binder.bind(node);
    if (clause === NOTHING) return undefined;
    switch (node.kind) {
      case "not":
      case "optional":
        return this.follower(node.kind, (yield* this.iterator(node.children[0])) ?? this.empty(), clause);
      case "and":
      case "phrase":
        return this.intersection(node, yield* this.iterators(node.children), clause);
      case "or":
        return this.union("UNION", yield* this.iterators(node.children), clause);
      case "tag":
        return yield* this.tags(node, clause);
      case "term":
        return this.list("TEXT", node.word, clause);
      case "missing":
        return this.list("TAG", node.field.alias, clause);
      case "range":
        return this.range(node, clause);
      case "circle":
        return this.circle(node, clause);
      default:
        if ("word" in node) {
          const terms = this.termsOf(node).map((term) => ({ ...term, scope: node.scope }));
          return this.union(titleOf(node), yield* this.iterators(terms), clause, true);
        }
        const Type = status(LEAF_TYPES[node.kind as keyof typeof LEAF_TYPES]);
        return new Counted(this.frogOf(clause), { Type }, () => ({}), clause.estimate);
    }
  }

  private *iterators(nodes: readonly Node[]): Work<(Counted | undefined)[]> {
    const iterators = [];
    for (const node of nodes) iterators.push(yield* this.iterator(node));
    return iterators;
  }

  private empty(): Counted {
    return new Counted(this.frogOf(NOTHING), { Type: status("EMPTY") }, () => ({}), -1);
  }

  private list(type: string, term: Bytes, clause: Clause, frog = this.frogOf(clause), Size = clause.estimate): Counted {
    return new Counted(frog, { Type: status(type), Term: line(term) }, () => ({ Size }), Size);
  }

  private follower(kind: "not" | "optional", child: Counted, { estimate }: Clause): Counted {
    const frog = new (kind === "not" ? Excluder : Tolerator)(child, this.accepted.index.ages.lastRank);
    const head = { Type: status(kind.toUpperCase()) };
    return new Counted(frog, head, (describe) => ({ "Child iterator": describe(child) }), estimate);
  }

  private intersection(node: Node, children: (Counted | undefined)[], clause: Clause): Counted | undefined {
    if (children.length === 1) return children[0];
    const { index, request } = this.accepted;
    const keepsOrder = node.kind === "phrase" || node.inOrder || request.options.inOrder;
    const parts = keepsOrder
      ? children
      : children
          .map((part) => [part, part?.precedence ?? -1] as const)
          .sort((a, b) => a[1] - b[1])
          .map(([part]) => part);
    const matches = new Set(runToEnd(clause.matcher.collect()));
    const frog = parts.includes(undefined)
      ? this.frogOf(NOTHING)
      : new Team(parts as Counted[], (rank) => {
          const doc = index.ages.docAt(rank);
          return doc === undefined || matches.has(doc) || parts.some((part) => part?.refuses);
        });
    const tail = (describe: (child: Counted) => Reply): Entries => ({
      "Child iterators": parts.map((part) => (part ? describe(part) : null)),
    });
    return new Counted(frog, { Type: status("INTERSECT") }, tail, 0);
  }

  private union(
    title: Bytes,
    children: (Counted | undefined)[],
    clause: Clause,
    mayHaveOne = false,
  ): Counted | undefined {
    const { config } = this.accepted.request;
    const branches = children.filter((child) => child !== undefined);
    if (branches.length < (mayHaveOne ? 1 : 2)) return branches[0];
    const frog = branches.length > config.UNION_ITERATOR_HEAP ? new Crowd(branches, false) : new Fork(branches);
    const tail = (describe: (child: Counted) => Reply): Entries => ({
      "Child iterators":
        this.isLimited && title !== "UNION"
          ? status(`The number of iterators in the union is ${branches.length}`)
          : branches.map(describe),
    });
    const precedence = clause.estimate * (config._PRIORITIZE_INTERSECT_UNION_CHILDREN ? branches.length : 1);
    return new Counted(frog, { Type: status("UNION"), "Query type": line(title) }, tail, precedence);
  }

  private *tags(node: NodeOf<"tag">, clause: Clause): Work<Counted | undefined> {
    const [pattern, ...others] = node.patterns;
    if (others.length === 0 && pattern.kind === "term") return this.list("TAG", pattern.word, clause);
    const patterns = others.length > 0 ? node.patterns : this.termsOf(pattern, node);
    const branches = yield* this.iterators(patterns.map((one) => ({ ...node, patterns: [one] })));
    return this.union(others.length > 0 ? "TAG" : titleOf(pattern), branches, clause);
  }

  private termsOf(pattern: Pattern, tags?: NodeOf<"tag">): Pattern[] {
    const { index, request } = this.accepted;
    const { config } = request;
    const { census } = tags ? index.structureOf(tags.field) : index;
    const vocabulary = { census, fields: -1, hasTrie: false, isTag: tags !== undefined };
    const ids = termsMatching(vocabulary, pattern, config, config.MAXPREFIXEXPANSIONS);
    return ids.map((id) => ({ kind: "term", word: census.terms.termOf(id) }));
  }

  /** An index that has given up its history has no buckets to show. */
  private range({ field, range }: NodeOf<"range">, clause: Clause): Counted | undefined {
    const { min, max } = range;
    const buckets = this.accepted.index.history?.bucketsOf(field).touching(min, max);
    if (!buckets) return this.list("NUMERIC", `${short(min)} - ${short(max)}`, clause);
    const accepts = (value: number): boolean => isWithin(range, value);
    return this.union("NUMERIC", this.buckets("NUMERIC", buckets, short, accepts, clause), clause);
  }

  private circle({ field, center, meters }: NodeOf<"circle">, clause: Clause): Counted | undefined {
    const all = this.accepted.index.history?.bucketsOf(field);
    if (!all) return this.list("GEO", `${short(center.longitude)},${short(center.latitude)}`, clause);
    const area = circle(center, meters);
    const accepts = (score: number): boolean => area.contains(pointAt(score));
    const cells = Array.from(scoreRangesOf(area), ([from, to]) =>
      this.union("GEO", this.buckets("GEO", all.touching(from, to), placeOf, accepts, clause), clause),
    );
    return this.union("GEO", cells, clause);
  }

  private buckets(
    type: string,
    buckets: readonly Bucket[],
    spell: (value: number) => Bytes,
    accepts: (value: number) => boolean,
    clause: Clause,
  ): Counted[] {
    return buckets.map(({ entries, least, greatest, size }) => {
      const ranks = new RankSet(this.accepted.index.ages);
      for (const { rank, value } of entries) if (accepts(value)) ranks.add(rank);
      return this.list(
        type,
        `${spell(least)} - ${spell(greatest)}`,
        clause,
        new Hopper(ranks, { isVirtual: false }),
        size,
      );
    });
  }

  private frogOf(clause: Clause): Frog {
    return new Leapfrog(clause, this.accepted.index.ages, true).enlist(clause);
  }
}

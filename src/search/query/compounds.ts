import { type Run, runOf, totalLength } from "../../base/int-lists.js";
import { isPauseDue, type Work } from "../../base/slices.js";
import { sortedFew } from "../../base/top-k.js";
import type { PostingRun } from "../postings.js";
import type { FieldTerms } from "../term-index.js";
import { type DocList, gather, intersectPostings, listOf, subtract, union } from "./doc-list.js";
import { AnyWord } from "./leaves.js";
import { type Lookup, Matcher, type Span } from "./matcher.js";
import { Closeness } from "./positions.js";
import { arrange } from "./proximity.js";
import type { Proximity } from "./query.js";
import { withVicinity } from "./vicinity.js";

const ANYHOW: Proximity = { slop: Infinity, inOrder: false };

const byCost = (a: Matcher, b: Matcher): number => a.cost - b.cost;

export class And extends Matcher {
  readonly cost: number;
  private readonly cheapestFirst: readonly Matcher[];

  constructor(
    protected readonly children: readonly Matcher[],
    protected readonly proximity = ANYHOW,
    /** What finds and sifts the documents in place of the children. */
    finders = children,
  ) {
    super();
    this.cheapestFirst = sortedFew(finders, byCost);
    this.cost = this.cheapestFirst[0].cost;
  }

  override get words(): readonly Lookup[] {
    return this.children.flatMap((child) => child.words);
  }

  collect(): Work<DocList> {
    return this.narrow(undefined);
  }

  sift(candidates: DocList): Work<DocList> {
    return this.narrow(candidates);
  }

  override locate(doc: number, field: FieldTerms): readonly Span[] | undefined {
    return this.place(doc, field, Infinity);
  }

  protected place(doc: number, field: FieldTerms, wanted: number): readonly Span[] | undefined {
    const parts: (readonly Span[])[] = [];
    for (const child of this.children) {
      const spans = child.locate(doc, field);
      if (spans?.length === 0) return spans;
      if (spans) parts.push(spans);
    }
    return parts.length > 1 ? arrange(parts, this.proximity, wanted) : parts[0];
  }

  /** Without candidates, the cheapest clause supplies them. */
  protected *narrow(candidates: DocList | undefined): Work<DocList> {
    const clauses = this.cheapestFirst;
    let docs = candidates ?? (yield* clauses[0].collect());
    for (let at = candidates ? 0 : 1; at < clauses.length && docs.length > 0; at++) {
      if (isPauseDue(docs.length + clauses[at].cost)) yield;
      docs = yield* clauses[at].sift(docs);
    }
    return docs;
  }
}

/** Tests differ widely; this is the effort of a dear one. */
const TEST_EFFORT = 256;
const TESTS_PER_STEP = 16;

export function* keepPassing(candidates: DocList, test: (doc: number) => boolean): Work<DocList> {
  const kept: number[] = [];
  for (let at = 0; at < candidates.length; at++) {
    if (test(candidates[at])) kept.push(candidates[at]);
    if (at % TESTS_PER_STEP === 0 && isPauseDue(TESTS_PER_STEP * TEST_EFFORT)) yield;
  }
  return kept.length === candidates.length ? candidates : listOf(kept);
}

/** A conjunction whose words must also lie near each other, or in order, within one field. */
export class Near extends And {
  constructor(
    children: readonly Matcher[],
    proximity: Proximity,
    private readonly fields: readonly FieldTerms[],
    idLimit: number,
  ) {
    // With further parts the sieve would change the order in which they are heard, which unsorted pages show.
    const isPair = children.length === 2 && !proximity.mayOverlap;
    const isPlaced = (nth: number): boolean => isPair && children[nth] instanceof AnyWord;
    super(children, proximity, withVicinity(children, isPlaced, proximity, idLimit));
  }

  protected override *narrow(candidates: DocList | undefined): Work<DocList> {
    const docs = yield* super.narrow(candidates);
    return docs.length > 0 ? yield* keepPassing(docs, this.testOfWords() ?? this.testOfAnyParts()) : docs;
  }

  private testOfAnyParts(): (doc: number) => boolean {
    return (doc) => this.fields.some((field) => this.place(doc, field, 1)?.length !== 0);
  }

  /** The usual case is far simpler: each part is one word, and no two can compete for it. */
  private testOfWords(): ((doc: number) => boolean) | undefined {
    const { slop, inOrder, mayOverlap } = this.proximity;
    const parts = this.children.filter((child) => child.words.length > 0);
    if (mayOverlap || !parts.every((part) => part instanceof AnyWord) || (!inOrder && shareWords(parts)))
      return undefined;
    const tests = this.fields
      .map((field) => parts.map((part) => part.readerIn(field)))
      .filter((readers) => readers.every((reader) => !reader.isEmpty))
      .map((readers) => new Closeness(readers, { slop, inOrder, areDistinct: true }));
    return (doc) => tests.some((test) => test.holdsIn(doc));
  }
}

function shareWords(parts: readonly Matcher[]): boolean {
  const owners = new Map<number, Matcher>();
  for (const part of parts)
    for (const { ids } of part.words)
      for (const id of ids) {
        if ((owners.get(id) ?? part) !== part) return true;
        owners.set(id, part);
      }
  return false;
}

/** Those matches of a clause that also pass a test. */
export class Passing extends And {
  constructor(
    clause: Matcher,
    private readonly test: (doc: number) => boolean,
  ) {
    super([clause]);
  }

  protected override *narrow(candidates: DocList | undefined): Work<DocList> {
    return yield* keepPassing(yield* super.narrow(candidates), this.test);
  }
}

const MOST_READ_AT_ONCE = 100_000;

function postingsOfAll(clauses: readonly Matcher[]): PostingRun[] | undefined {
  const runs: PostingRun[] = [];
  for (const { postings } of clauses) {
    if (!postings) return undefined;
    for (const run of postings) runs.push(run);
  }
  return runs;
}

export class Or extends Matcher {
  readonly cost: number;
  /** Terms need no list each: their postings are read in one go, unless that would take long without a pause. */
  private readonly runs: readonly PostingRun[] | undefined;

  constructor(
    private readonly children: readonly Matcher[],
    private readonly idLimit: number,
  ) {
    super();
    this.cost = children.reduce((sum, child) => sum + child.cost, 0);
    this.runs = this.cost <= MOST_READ_AT_ONCE + 2 * idLimit ? postingsOfAll(children) : undefined;
  }

  override get postings(): readonly PostingRun[] | undefined {
    return this.runs;
  }

  override get words(): readonly Lookup[] {
    return this.children.flatMap((child) => child.words);
  }

  collect(): Work<DocList> {
    return this.unite(undefined);
  }

  sift(candidates: DocList): Work<DocList> {
    return this.unite(candidates);
  }

  override locate(doc: number, field: FieldTerms): readonly Span[] | undefined {
    const located = this.children.map((child) => child.locate(doc, field));
    if (located.includes(undefined)) return undefined;
    return located.flatMap((spans) => spans ?? []).sort((a, b) => a.start - b.start || a.end - b.end);
  }

  private *unite(candidates: DocList | undefined): Work<DocList> {
    const { runs, idLimit } = this;
    if (runs) return candidates ? intersectPostings(candidates, runs, idLimit) : gather(runs, idLimit);
    let lists: Run[] = [];
    for (const child of this.children) {
      lists.push(runOf(yield* candidates ? child.sift(candidates) : child.collect()));
      // However many wide clauses there are, few of their lists are held at once.
      if (totalLength(lists) > 2 * idLimit) lists = [runOf(union(lists, idLimit))];
      if (isPauseDue(child.cost + (candidates?.length ?? 0))) yield;
    }
    return union(lists, idLimit);
  }
}

export class Not extends Matcher {
  readonly cost: number;
  private verdicts: Map<number, boolean> | undefined;

  constructor(
    private readonly child: Matcher,
    private readonly everything: Matcher,
  ) {
    super();
    // Dearer than any clause that can lead a conjunction with fewer documents than all.
    this.cost = everything.cost + 1;
  }

  *collect(): Work<DocList> {
    return subtract(yield* this.everything.collect(), yield* this.child.collect(), this.everything.cost);
  }

  *sift(candidates: DocList): Work<DocList> {
    return subtract(candidates, yield* this.child.sift(candidates), this.everything.cost);
  }

  /** Every `Near` around it asks again, which would double the work with each level of nesting. */
  override matches(doc: number): boolean {
    const verdicts = (this.verdicts ??= new Map<number, boolean>());
    const verdict = verdicts.get(doc) ?? super.matches(doc);
    verdicts.set(doc, verdict);
    return verdict;
  }
}

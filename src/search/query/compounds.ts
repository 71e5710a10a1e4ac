import type { Work } from "../../base/slices.js";
import type { FieldTerms } from "../term-index.js";
import { type DocList, listOf, subtract, totalLength, union } from "./doc-list.js";
import { type Lookup, Matcher, type Span } from "./matcher.js";
import { arrange } from "./proximity.js";
import type { Proximity } from "./query.js";

const ANYHOW: Proximity = { slop: Infinity, inOrder: false };

export class And extends Matcher {
  readonly cost: number;
  private readonly cheapestFirst: readonly Matcher[];

  constructor(
    private readonly children: readonly Matcher[],
    private readonly proximity = ANYHOW,
  ) {
    super();
    this.cheapestFirst = children.toSorted((a, b) => a.cost - b.cost);
    this.cost = this.cheapestFirst[0].cost;
  }

  override get words(): readonly Lookup[] {
    return this.children.flatMap((child) => child.words);
  }

  *collect(): Work<DocList> {
    return yield* this.narrow(yield* this.cheapestFirst[0].collect(), 1);
  }

  sift(candidates: DocList): Work<DocList> {
    return this.narrow(candidates, 0);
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

  protected *narrow(docs: DocList, from: number): Work<DocList> {
    for (let at = from; at < this.children.length && docs.length > 0; at++) {
      yield;
      docs = yield* this.cheapestFirst[at].sift(docs);
    }
    return docs;
  }
}

const DOCS_PER_STEP = 32;

export function* keepPassing(candidates: DocList, test: (doc: number) => boolean): Work<DocList> {
  const kept: number[] = [];
  for (let at = 0; at < candidates.length; at++) {
    if (test(candidates[at])) kept.push(candidates[at]);
    if (at % DOCS_PER_STEP === DOCS_PER_STEP - 1) yield;
  }
  return kept.length === candidates.length ? candidates : listOf(kept);
}

/** A conjunction whose words must also lie near each other, or in order, within one field. */
export class Near extends And {
  constructor(
    children: readonly Matcher[],
    proximity: Proximity,
    private readonly fields: readonly FieldTerms[],
  ) {
    super(children, proximity);
  }

  protected override *narrow(docs: DocList, from: number): Work<DocList> {
    const isNear = (doc: number): boolean => this.fields.some((field) => this.place(doc, field, 1)?.length !== 0);
    const candidates = yield* super.narrow(docs, from);
    yield;
    return yield* keepPassing(candidates, isNear);
  }
}

/** Those matches of a clause that also pass a test. */
export class Passing extends And {
  constructor(
    clause: Matcher,
    private readonly test: (doc: number) => boolean,
  ) {
    super([clause]);
  }

  protected override *narrow(docs: DocList, from: number): Work<DocList> {
    return yield* keepPassing(yield* super.narrow(docs, from), this.test);
  }
}

export class Or extends Matcher {
  readonly cost: number;

  constructor(
    private readonly children: readonly Matcher[],
    private readonly idLimit: number,
  ) {
    super();
    this.cost = children.reduce((sum, child) => sum + child.cost, 0);
  }

  override get words(): readonly Lookup[] {
    return this.children.flatMap((child) => child.words);
  }

  collect(): Work<DocList> {
    return this.unite((child) => child.collect());
  }

  sift(candidates: DocList): Work<DocList> {
    return this.unite((child) => child.sift(candidates));
  }

  override locate(doc: number, field: FieldTerms): readonly Span[] | undefined {
    const located = this.children.map((child) => child.locate(doc, field));
    if (located.includes(undefined)) return undefined;
    return located.flatMap((spans) => spans ?? []).sort((a, b) => a.start - b.start || a.end - b.end);
  }

  private *unite(matchesOf: (child: Matcher) => Work<DocList>): Work<DocList> {
    let lists: DocList[] = [];
    for (const child of this.children) {
      lists.push(yield* matchesOf(child));
      // However many wide clauses there are, few of their lists are held at once.
      if (totalLength(lists) > 2 * this.idLimit) lists = [union(lists, this.idLimit)];
      yield;
    }
    return union(lists, this.idLimit);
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

// The nodes of a query, bound to an index and valid until its next write. The engine's matchers find the matches;
// these add what Redis ranks them by.
import { runToEnd } from "../../../base/slices.js";
import { And, Or, Passing } from "../../../search/query/compounds.js";
import { type DocList, subtract } from "../../../search/query/doc-list.js";
import type { Matcher } from "../../../search/query/matcher.js";
import { Closeness, type Locator, Positions, type Reach } from "../../../search/query/positions.js";
import type { Evidence, OtherEvidence } from "./evidence.js";
import { tally, type Term } from "./terms.js";

export interface Clause extends Locator {
  readonly matcher: Matcher;
  /** How many matches Redis expects. That orders a conjunction, and so shows in sums and spreads. */
  readonly estimate: number;
  /** Whether it is a group in which nothing has positions. Redis looks for them there all the same. */
  readonly isPlaceless: boolean;
  readonly hasPositions: boolean;
  /** The documents must all match. */
  evidenceFor(docs: DocList): Evidence;
}

/** Finding all of a clause's matches is quicker than sifting, unless they may be this many times the candidates. */
const SIFTING_RATIO = 4;

/** The evidence for those of the documents that match, and perhaps for others; undefined if there is none. */
function evidenceAmong(clause: Clause, docs: DocList): Evidence | undefined {
  const { matcher } = clause;
  const takesAll = docs.length > 1 && matcher.cost <= SIFTING_RATIO * docs.length;
  const matches = runToEnd(takesAll ? matcher.collect() : matcher.sift(docs));
  return matches.length > 0 ? clause.evidenceFor(matches) : undefined;
}

/** One term, or those that a pattern stands for. */
export class Terms implements Clause {
  readonly isPlaceless = false;
  readonly estimate: number;

  constructor(
    readonly matcher: Matcher,
    private readonly terms: readonly Term[],
    private readonly weight: number,
    private readonly idLimit: number,
    private readonly keepsFrequencies: boolean,
  ) {
    this.estimate = terms.reduce((sum, { holders }) => sum + holders, 0);
  }

  get hasPositions(): boolean {
    return this.terms.some(({ fields }) => fields.some(({ words }) => words !== undefined));
  }

  evidenceFor(docs: DocList): Evidence {
    const { terms, weight } = this;
    const { found, frequencies } = tally(terms, docs, this.idLimit);
    return { kind: "term", docs, weight, terms, found, frequencies: this.keepsFrequencies ? frequencies : frequencies.fill(1) };
  }

  read(doc: number, into: Positions): void {
    const { terms } = this;
    for (let at = 0; at < terms.length; at++) if (terms[at].isIn(doc)) return terms[at].read(doc, into);
  }
}

/** A clause without terms. */
export class Condition implements Clause {
  readonly isPlaceless = false;
  readonly hasPositions = false;

  constructor(
    readonly matcher: Matcher,
    readonly estimate: number,
    private readonly evidence: Omit<OtherEvidence, "docs">,
  ) {}

  evidenceFor(docs: DocList): Evidence {
    const { kind, weight, frequency } = this.evidence;
    return { kind, docs, weight, frequency };
  }

  read(): void {}
}

abstract class Group {
  constructor(protected readonly children: readonly Clause[]) {}

  get hasPositions(): boolean {
    return this.children.some(({ hasPositions }) => hasPositions);
  }

  get isPlaceless(): boolean {
    return !this.hasPositions;
  }
}

export class Union extends Group implements Clause {
  readonly matcher: Matcher;
  readonly estimate: number;

  constructor(
    children: readonly Clause[],
    private readonly weight: number,
    idLimit: number,
  ) {
    super(children);
    const matchers = children.map(({ matcher }) => matcher);
    this.matcher = matchers.length === 1 ? matchers[0] : new Or(matchers, idLimit);
    this.estimate = children.reduce((sum, { estimate }) => sum + estimate, 0);
  }

  evidenceFor(docs: DocList): Evidence {
    const { children, weight } = this;
    const parts =
      children.length === 1
        ? [children[0].evidenceFor(docs)]
        : children.map((child) => evidenceAmong(child, docs)).filter((part) => part !== undefined);
    return { kind: "any", docs, weight, parts };
  }

  read(doc: number, into: Positions): void {
    const { children } = this;
    for (let at = 0; at < children.length; at++) children[at].read(doc, into);
  }
}

/** Among the parts of a conjunction, other conjunctions come first. */
const rankOf = (clause: Clause): number => (clause instanceof Conjunction ? 0 : clause.estimate);

/** To Redis, a group without positions is in order with nothing, but near to anything that has some. */
function testOfReach(parts: readonly Clause[], reach: Reach): (doc: number) => boolean {
  if (!parts.some(({ isPlaceless }) => isPlaceless)) {
    const closeness = new Closeness(parts, reach);
    return (doc) => closeness.holdsIn(doc);
  }
  return (doc) => {
    const positions = new Positions();
    for (const part of parts) part.read(doc, positions);
    return !reach.inOrder && positions.length > 0;
  };
}

export class Conjunction extends Group implements Clause {
  readonly matcher: Matcher;
  readonly estimate: number;
  private matches: ReadonlySet<number> | undefined;

  constructor(
    children: readonly Clause[],
    private readonly weight: number,
    reach: Reach | undefined,
  ) {
    super(reach?.inOrder ? children : children.toSorted((a, b) => rankOf(a) - rankOf(b)));
    this.estimate = children.reduce((least, { estimate }) => Math.min(least, estimate), Infinity);
    const all = new And(children.map(({ matcher }) => matcher));
    this.matcher = reach ? new Passing(all, testOfReach(this.children, reach)) : all;
  }

  evidenceFor(docs: DocList): Evidence {
    return { kind: "all", docs, weight: this.weight, parts: this.children.map((child) => child.evidenceFor(docs)) };
  }

  read(doc: number, into: Positions): void {
    this.matches ??= new Set(runToEnd(this.matcher.collect()));
    if (this.matches.has(doc)) for (const child of this.children) child.read(doc, into);
  }
}

/** `~child`, which every document matches. Its weight takes the place of the child's. */
export class Optional implements Clause {
  readonly isPlaceless = false;

  constructor(
    readonly matcher: Matcher,
    readonly estimate: number,
    private readonly child: Clause,
    private readonly weight: number,
  ) {}

  get hasPositions(): boolean {
    return this.child.hasPositions;
  }

  evidenceFor(docs: DocList): Evidence {
    const found = evidenceAmong(this.child, docs);
    const others = found ? subtract(docs, found.docs, this.matcher.cost) : docs;
    const absence: Evidence = { kind: "value", docs: others, weight: 0, frequency: 1 };
    if (!found) return absence;
    const presence = { ...found, weight: this.weight };
    return docs.length === 1 ? presence : { kind: "either", docs, weight: 1, parts: [presence, absence] };
  }

  read(doc: number, into: Positions): void {
    this.child.read(doc, into);
  }
}

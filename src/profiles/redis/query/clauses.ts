// The nodes of a query, bound to an index and valid until its next write. The engine's matchers find the matches;
// these add what Redis ranks them by.
import { type Run, runOf } from "../../../base/int-lists.js";
import { runToEnd } from "../../../base/slices.js";
import { And, Not, Or, Passing } from "../../../search/query/compounds.js";
import { type DocList, integersFor, subtract } from "../../../search/query/doc-list.js";
import { type AnyTerm, Everything } from "../../../search/query/leaves.js";
import type { Matcher } from "../../../search/query/matcher.js";
import { Closeness, type Locator, Positions, type Reach } from "../../../search/query/positions.js";
import type { Ages } from "../indexing/ages.js";
import type { Evidence, OtherEvidence } from "./evidence.js";
import { type Gait, Leapfrog } from "./leapfrog.js";
import { tally, type Term } from "./terms.js";

export interface Clause extends Locator {
  readonly matcher: Matcher;
  /** How many matches Redis expects. That orders a conjunction, and so shows in sums and spreads. */
  readonly estimate: number;
  /** Whether it is a group in which nothing has positions. Redis looks for them there all the same. */
  readonly isPlaceless: boolean;
  readonly hasPositions: boolean;
  readonly gait: Gait;
  /** The documents must all match. For those that it has landed on in a `Leapfrog`, a union shows only one branch. */
  evidenceFor(docs: DocList, landings?: Landings): Evidence;
}

export type Landings = () => DocList | undefined;

/** Every part is asked for the documents themselves, so none lands, at any depth. */
export const AFRESH: Landings = () => undefined;

/** Finding all of a clause's matches is quicker than sifting, unless they may be this many times the candidates. */
const SIFTING_RATIO = 4;

/** Those of the documents that match, and perhaps others that do. */
function matchesAmong({ matcher }: Clause, docs: DocList): DocList {
  const takesAll = docs.length > 1 && matcher.cost <= SIFTING_RATIO * docs.length;
  return runToEnd(takesAll ? matcher.collect() : matcher.sift(docs));
}

const gaitOf = (matcher: Matcher): Gait => ({ runs: [runOf(runToEnd(matcher.collect()))], excludes: false });

const EVERYWHERE: Gait = { runs: [], excludes: true };

/** Runs that together have its matches. */
function runsOf({ gait, matcher }: Clause): readonly Run[] {
  return (gait.excludes ? gaitOf(matcher) : gait).runs;
}

/** One term, or those that a pattern stands for. */
export class Terms implements Clause {
  readonly isPlaceless = false;
  readonly estimate: number;

  constructor(
    readonly matcher: AnyTerm,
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

  get gait(): Gait {
    return { runs: this.matcher.postings, excludes: false };
  }

  evidenceFor(docs: DocList): Evidence {
    const { terms, weight } = this;
    if (terms.length === 1 && !this.keepsFrequencies)
      return {
        kind: "term",
        docs,
        weight,
        terms,
        found: integersFor(docs).fill(0),
        frequencies: integersFor(docs).fill(1),
      };
    const { found, frequencies } = tally(terms, docs, this.idLimit);
    if (!this.keepsFrequencies) frequencies.fill(1);
    return { kind: "term", docs, weight, terms, found, frequencies };
  }

  read(doc: number, into: Positions): void {
    const { terms } = this;
    for (let at = 0; at < terms.length; at++) if (terms[at].read(doc, into)) return;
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

  get gait(): Gait {
    return this.matcher instanceof Everything ? EVERYWHERE : gaitOf(this.matcher);
  }

  evidenceFor(docs: DocList): Evidence {
    const { kind, weight, frequency } = this.evidence;
    return { kind, docs, weight, frequency };
  }

  read(): void {}
}

export class Negation extends Condition {
  constructor(
    private readonly child: Clause,
    everything: Matcher,
    estimate: number,
    weight: number,
  ) {
    super(new Not(child.matcher, everything), estimate, { kind: "value", weight, frequency: 0 });
  }

  override get gait(): Gait {
    return { runs: runsOf(this.child), excludes: true };
  }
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
    private readonly idLimit: number,
  ) {
    super(children);
    const matchers = children.map(({ matcher }) => matcher);
    this.matcher = matchers.length === 1 ? matchers[0] : new Or(matchers, idLimit);
    this.estimate = children.reduce((sum, { estimate }) => sum + estimate, 0);
  }

  get gait(): Gait {
    const runs: Run[] = [];
    for (const child of this.children) for (const run of runsOf(child)) runs.push(run);
    return { runs, excludes: false };
  }

  evidenceFor(docs: DocList, landings?: Landings): Evidence {
    const { children, weight, idLimit } = this;
    if (children.length === 1) return { kind: "any", docs, weight, parts: [children[0].evidenceFor(docs)] };
    const lists = children.map((child) => matchesAmong(child, docs));
    const hasNoChoice =
      lists.reduce((sum, { length }) => sum + length, 0) === docs.length &&
      !children.some((child) => child instanceof Union);
    const landed = hasNoChoice ? undefined : landings?.();
    const parts: Evidence[] = [];
    /** Those that it has landed on, and for which no branch has spoken yet. */
    let unspoken = landed;
    for (let nth = 0; nth < children.length; nth++) {
      let matches = lists[nth];
      if (landed && unspoken && matches.length > 0) {
        if (unspoken.length < landed.length) matches = subtract(matches, subtract(landed, unspoken, idLimit), idLimit);
        unspoken = subtract(unspoken, matches, idLimit);
      }
      if (matches.length === 0) continue;
      const part = children[nth].evidenceFor(matches, landings === AFRESH ? AFRESH : () => landed);
      // A union within it has landed too, and is explained as its branch.
      const isBypassed = docs.length === 1 && landed?.length === 1 && part.kind === "any" && part.weight === 1;
      parts.push(isBypassed ? part.parts[0] : part);
    }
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
  private leapfrog: Leapfrog | undefined;

  constructor(
    children: readonly Clause[],
    private readonly weight: number,
    reach: Reach | undefined,
    private readonly ages: Ages,
  ) {
    super(reach?.inOrder ? children : children.toSorted((a, b) => rankOf(a) - rankOf(b)));
    this.estimate = children.reduce((least, { estimate }) => Math.min(least, estimate), Infinity);
    const all = new And(children.map(({ matcher }) => matcher));
    this.matcher = reach ? new Passing(all, testOfReach(this.children, reach)) : all;
  }

  get gait(): Gait {
    return gaitOf(this.matcher);
  }

  evidenceFor(docs: DocList, landings?: Landings): Evidence {
    const parts = this.children.map((child, nth) =>
      child.evidenceFor(docs, landings === AFRESH ? AFRESH : () => this.landedOn(nth, docs)),
    );
    return { kind: "all", docs, weight: this.weight, parts };
  }

  read(doc: number, into: Positions): void {
    this.matches ??= new Set(runToEnd(this.matcher.collect()));
    if (this.matches.has(doc)) for (const child of this.children) child.read(doc, into);
  }

  private landedOn(nth: number, docs: DocList): DocList | undefined {
    this.leapfrog ??= new Leapfrog(
      this.children.map(({ gait }) => gait),
      this.ages,
    );
    return this.leapfrog.landedOn(nth, docs);
  }
}

const withWeight = (evidence: Evidence, weight: number): Evidence =>
  evidence.kind === "either"
    ? { ...evidence, parts: evidence.parts.map((part) => withWeight(part, weight)) }
    : { ...evidence, weight };

/** `~child`, which every document matches. Its weight takes the place of the child's. */
export class Optional implements Clause {
  readonly gait = EVERYWHERE;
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

  evidenceFor(docs: DocList, landings?: Landings): Evidence {
    const matches = matchesAmong(this.child, docs);
    const found =
      matches.length > 0 ? this.child.evidenceFor(matches, landings === AFRESH ? AFRESH : undefined) : undefined;
    const others = found ? subtract(docs, found.docs, this.matcher.cost) : docs;
    const absence: Evidence = { kind: "wildcard", docs: others, weight: 0, frequency: 1 };
    if (!found) return absence;
    const presence = withWeight(found, this.weight);
    return docs.length === 1 ? presence : { kind: "either", docs, weight: 1, parts: [presence, absence] };
  }

  read(doc: number, into: Positions): void {
    this.child.read(doc, into);
  }
}

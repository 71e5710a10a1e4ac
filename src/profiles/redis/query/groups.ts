// The clauses that have others within them.
import { type Run, runOf } from "../../../base/int-lists.js";
import { runToEnd } from "../../../base/slices.js";
import { sortedFew } from "../../../base/top-k.js";
import { And, Not, Or, Passing } from "../../../search/query/compounds.js";
import { type DocList, intersect, listOf, NO_DOCS, subtract } from "../../../search/query/doc-list.js";
import type { Matcher } from "../../../search/query/matcher.js";
import { Closeness, Positions, type Reach } from "../../../search/query/positions.js";
import { withVicinity } from "../../../search/query/vicinity.js";
import { type Clause, Condition, NOTHING, Terms } from "./clauses.js";
import { type Evidence, type GroupEvidence, withWeight } from "./evidence.js";
import { Excluder, type Frog, Hopper, Team, Tolerator } from "./frogs.js";
import type { Leapfrog } from "./leapfrog.js";
import { Pair } from "./pair.js";
import { RankSet } from "./rank-set.js";
import { Chooser, Crowd, Fork, PlainFork } from "./union-frogs.js";

/** Finding all of a clause's matches is quicker than sifting, unless they may be this many times the candidates. */
const SIFTING_RATIO = 4;

/** Those of the documents that match, and perhaps others that do. */
function matchesAmong({ matcher }: Clause, docs: DocList): DocList {
  const takesAll = docs.length > 1 && matcher.cost <= SIFTING_RATIO * docs.length;
  return runToEnd(takesAll ? matcher.collect() : matcher.sift(docs));
}

export class Negation extends Condition {
  constructor(
    private readonly child: Clause,
    everything: Matcher,
    estimate: number,
    weight: number,
  ) {
    super(new Not(child.matcher, everything), { kind: "virtual", weight, frequency: 0, estimate });
  }

  override newFrog(game: Leapfrog): Frog {
    return new Excluder(game.enlist(this.child), game.ages.lastRank);
  }
}

/** `~child`, which every document matches. Its weight takes the place of the child's. */
export class Optional implements Clause {
  constructor(
    readonly matcher: Matcher,
    readonly estimate: number,
    private readonly child: Clause,
    private readonly weight: number,
  ) {}

  get hasPositions(): boolean {
    return this.child.hasPositions;
  }

  newFrog(game: Leapfrog): Frog {
    return new Tolerator(game.enlist(this.child), game.ages.lastRank);
  }

  evidenceFor(docs: DocList, game?: Leapfrog): Evidence {
    const { child } = this;
    const heard = game ? game.spokenForBy(child, docs) : matchesAmong(child, docs);
    const others = subtract(docs, heard, this.matcher.cost);
    const absence: Evidence = { kind: "wildcard", docs: others, weight: 0, frequency: 1 };
    if (heard.length === 0) return absence;
    const presence = (game ? this.evidenceInGame(heard, game) : [child.evidenceFor(heard)]).map((part) =>
      withWeight(part, this.weight),
    );
    return docs.length === 1 ? presence[0] : { kind: "either", docs, weight: 1, parts: [...presence, absence] };
  }

  read(doc: number, into: Positions): void {
    this.child.read(doc, into);
  }

  private evidenceInGame(heard: DocList, game: Leapfrog): Evidence[] {
    const { child } = this;
    const mistakes = game.docsAt((game.frogOf(this) as Tolerator).mistakes, heard);
    const matches = mistakes.length > 0 ? subtract(heard, mistakes, this.matcher.cost) : heard;
    const remnants = Array.from(mistakes, (doc) => listOf([doc])).map(
      (one) => child.evidenceOfRemnant?.(one, game) ?? child.evidenceFor(one, game),
    );
    return matches.length > 0 ? [child.evidenceFor(matches, game), ...remnants] : remnants;
  }
}

abstract class Group {
  constructor(protected readonly children: readonly Clause[]) {}

  get hasPositions(): boolean {
    return this.children.some(({ hasPositions }) => hasPositions);
  }
}

const areTerms = (clauses: readonly Clause[]): clauses is readonly Terms[] =>
  clauses.every((clause) => clause instanceof Terms);

/** How a union of very many branches hears them: all that match, or as a pattern does, only one. */
export type Crowding = "all" | "one";

export class Union extends Group implements Clause {
  readonly matcher: Matcher;
  readonly estimate: number;

  constructor(
    children: readonly Clause[],
    private readonly weight: number,
    private readonly idLimit: number,
    private readonly crowding?: Crowding,
  ) {
    super(children);
    const matchers = children.map(({ matcher }) => matcher);
    this.matcher = matchers.length === 1 ? matchers[0] : new Or(matchers, idLimit);
    this.estimate = children.reduce((sum, { estimate }) => sum + estimate, 0);
  }

  newFrog(game: Leapfrog): Frog {
    const branches = this.children.map((child) => game.enlist(child));
    if (this.crowding) return new Crowd(branches, this.crowding === "one");
    const arePlain = branches.every((branch) => branch instanceof Hopper);
    return arePlain ? new PlainFork(branches, new RankSet(game.ages)) : new Fork(branches);
  }

  evidenceFor(docs: DocList, game?: Leapfrog): GroupEvidence {
    const { children, weight } = this;
    if (children.length === 1) return { kind: "any", docs, weight, parts: [children[0].evidenceFor(docs)] };
    if (!game && areTerms(children)) return this.evidenceOfTerms(children, docs, NO_DOCS);
    const parts: Evidence[] = [];
    for (const shares of this.sharesOf(docs, game))
      for (let nth = 0; nth < children.length; nth++) {
        const [child, share] = [children[nth], shares[nth]];
        if (share.length === 0) continue;
        parts.push(
          game && child instanceof Union ? child.evidenceAsBranch(share, game) : child.evidenceFor(share, game),
        );
      }
    return { kind: "any", docs, weight, parts };
  }

  read(doc: number, into: Positions): void {
    const { children } = this;
    for (let at = 0; at < children.length; at++) children[at].read(doc, into);
  }

  get isPlaced(): boolean {
    return this.children.every(({ isPlaced }) => isPlaced);
  }

  /** If it has only terms for branches, and no ghost has any of them, those. */
  get plainBranches(): readonly Terms[] | undefined {
    const { children } = this;
    return !this.crowding && areTerms(children) && !children.some(({ hasGhosts }) => hasGhosts) ? children : undefined;
  }

  /** Where it has landed, only the first branch that matches speaks. */
  evidenceOfTerms(branches: readonly Terms[], docs: DocList, landings: DocList): GroupEvidence {
    const parts: Evidence[] = [];
    let open = docs;
    for (let nth = 0; nth < branches.length && open.length > 0; nth++) {
      const part = branches[nth].evidenceAmong(open);
      if (part.docs.length === 0) continue;
      parts.push(part);
      if (landings.length > 0 && nth + 1 < branches.length)
        open = subtract(open, intersect(landings, [runOf(part.docs)], this.idLimit), this.idLimit);
    }
    return { kind: "any", docs, weight: this.weight, parts };
  }

  /** By turn and branch: the documents that it speaks for. Only in a crowd is there more than one turn. */
  private sharesOf(docs: DocList, game: Leapfrog | undefined): DocList[][] {
    if (!game) return [this.children.map((child) => matchesAmong(child, docs))];
    const frog = game.frogOf(this);
    if (frog instanceof Crowd) return frog.turns.map((turn) => turn.map((ranks) => game.shareOf(docs, ranks)));
    return [this.children.map((child) => game.spokenForBy(child, docs))];
  }

  /** Where the union around it has passed it over, its own branch stands in its place. */
  evidenceAsBranch(docs: DocList, game: Leapfrog): Evidence {
    const whole = this.evidenceFor(docs, game);
    const frog = game.frogOf(this);
    if (!(frog instanceof Chooser) || (this.weight === 1 && docs.length > 1)) return whole;
    const passedOver = game.docsAt(frog.passedOver, docs);
    if (passedOver.length === 0) return whole;
    if (docs.length === 1) return whole.parts[0];
    const weighed = { ...whole, docs: subtract(docs, passedOver, this.idLimit) };
    return { kind: "either", docs, weight: 1, parts: [weighed, { ...whole, docs: passedOver, weight: 1 }] };
  }
}

/** The cells of a circle. Their frogs share documents, and the first that has one ends the search. */
export class Cells extends Union {
  override newFrog(game: Leapfrog): Frog {
    return new Fork(
      this.children.map((child) => game.enlist(child)),
      true,
    );
  }
}

/** What Redis expects of a conjunction with a part that is not in the index. */
const UNKNOWN_ESTIMATE = 2 ** 32 - 1;

/** Other conjunctions come first, and then the parts with the fewest matches, unless the difference overflows. */
function byEstimate(a: Clause, b: Clause): number {
  const difference = (a instanceof Conjunction ? 0 : a.estimate) - (b instanceof Conjunction ? 0 : b.estimate);
  return Math.abs(difference) < 2 ** 31 ? difference : 0;
}

/** Tests whether the parts of a conjunction lie close enough. `read` is that of a frog. */
function testOfReach<Part>(
  parts: readonly Part[],
  reach: Reach,
  read: (part: Part, doc: number, into: Positions) => boolean,
): (doc: number) => boolean {
  let hasPlaceless = false;
  const locators = parts.map((part) => ({
    read(doc: number, into: Positions): void {
      if (read(part, doc, into) && into.length === 0) hasPlaceless = true;
    },
  }));
  const closeness = new Closeness(locators, reach);
  return (doc) => {
    hasPlaceless = false;
    const holds = closeness.holdsIn(doc);
    if (!hasPlaceless) return holds;
    // To Redis, a group without positions is in order with nothing, but near to anything that has some.
    const positions = new Positions();
    for (const part of parts) read(part, doc, positions);
    return !reach.inOrder && positions.length > 0;
  };
}

const isPlaceless = (clause: Clause): boolean => clause instanceof Group && !clause.hasPositions;

function plainPostingsOf(clause: Clause): readonly Run[] | undefined {
  const isPlain = clause instanceof Terms ? !clause.hasGhosts : clause instanceof Union && clause.plainBranches;
  return isPlain ? clause.matcher.postings : undefined;
}

export class Conjunction extends Group implements Clause {
  readonly matcher: Matcher;
  readonly estimate: number;
  private matches: ReadonlySet<number> | undefined;
  private pair: Pair | undefined;

  constructor(
    children: readonly Clause[],
    private readonly weight: number,
    private readonly reach: Reach | undefined,
    private readonly listsAll: boolean,
    idLimit: number,
  ) {
    super(reach?.inOrder ? children : sortedFew(children, byEstimate));
    const least = children.reduce((least, { estimate }) => Math.min(least, estimate), UNKNOWN_ESTIMATE);
    this.estimate = children.includes(NOTHING) ? UNKNOWN_ESTIMATE : least;
    const parts = children.map(({ matcher }) => matcher);
    const isPlaced = (nth: number): boolean => children[nth].isPlaced === true;
    const all = new And(reach && !children.some(isPlaceless) ? withVicinity(parts, isPlaced, reach, idLimit) : parts);
    this.matcher = reach ? new Passing(all, this.testOfDocuments(reach)) : all;
  }

  newFrog(game: Leapfrog): Frog {
    const parts = this.children.map((child) => game.enlist(child));
    const reach = game.heeds(this) ? this.reach : undefined;
    return new Team(parts, reach && testOfReach(parts, reach, (part, _rank, into) => part.read(into)));
  }

  evidenceFor(docs: DocList, game?: Leapfrog): Evidence {
    const pair = game?.isPredictableFor(this) ? (this.pair ??= this.asPair(game)) : undefined;
    const parts = this.children.map((child, nth): Evidence => {
      // Under INDEXALL a negation that follows another part hands on the record of the list of all documents.
      if (this.listsAll && nth > 0 && child instanceof Negation)
        return { kind: "wildcard", docs, weight: 1, frequency: 1 };
      const branches = pair && child instanceof Union ? child.plainBranches : undefined;
      if (!pair || !branches || branches.length === 1) return child.evidenceFor(docs, game);
      return (child as Union).evidenceOfTerms(branches, docs, pair.landingsOf(nth, docs));
    });
    return { kind: "all", docs, weight: this.weight, parts };
  }

  /** Only the parts that had agreed on the document speak. */
  evidenceOfRemnant(one: DocList, game: Leapfrog): Evidence {
    const speakers = this.children.filter((child) => game.spokenForBy(child, one).length > 0);
    return {
      kind: "all",
      docs: one,
      weight: this.weight,
      parts: speakers.map((child) => child.evidenceFor(one, game)),
    };
  }

  read(doc: number, into: Positions): void {
    this.matches ??= new Set(runToEnd(this.matcher.collect()));
    if (this.matches.has(doc)) for (const child of this.children) child.read(doc, into);
  }

  private asPair({ ages }: Leapfrog): Pair | undefined {
    if (this.children.length !== 2) return undefined;
    const [first, second] = this.children.map(plainPostingsOf);
    // A negation follows the other part wherever it goes.
    const partner = this.children[1] instanceof Negation ? first : second;
    return first && partner && new Pair(first, partner, ages.lastRank);
  }

  private testOfDocuments(reach: Reach): (doc: number) => boolean {
    const { children } = this;
    if (children.some(isPlaceless))
      return testOfReach(children, reach, (part, doc, into) => (part.read(doc, into), isPlaceless(part)));
    const closeness = new Closeness(children, reach);
    return (doc) => closeness.holdsIn(doc);
  }
}

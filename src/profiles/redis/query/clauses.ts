// The nodes of a query, bound to an index and valid until its next write. The engine's matchers find the matches;
// these add what Redis ranks them by. Those with parts are in groups.ts.
import { runOf, viewOf } from "../../../base/int-lists.js";
import { runToEnd } from "../../../base/slices.js";
import { type DocList, integersFor } from "../../../search/query/doc-list.js";
import { type AnyTerm, Nothing } from "../../../search/query/leaves.js";
import type { Matcher } from "../../../search/query/matcher.js";
import type { Locator, Positions } from "../../../search/query/positions.js";
import type { Ages } from "../indexing/ages.js";
import { type Evidence, measureOf, type OtherEvidence, type TermEvidence } from "./evidence.js";
import { type Frog, Hopper, type Tiring } from "./frogs.js";
import type { Leapfrog, Player } from "./leapfrog.js";
import { PostedRanks, type Ranks, RankSet } from "./rank-set.js";
import { tally } from "./tally.js";
import type { Term } from "./terms.js";

export interface Clause extends Locator, Player {
  readonly matcher: Matcher;
  /** How many matches Redis expects. That orders a conjunction, and so shows in sums and spreads. */
  readonly estimate: number;
  readonly hasPositions: boolean;
  /** Whether its positions are just those in the postings of its matcher. */
  readonly isPlaced?: boolean;
  /** The documents must all match. Without a game, every branch that matches speaks. */
  evidenceFor(docs: DocList, game?: Leapfrog): Evidence;
  /** For one document that does not match, and that its frog has as a remnant. By default as for one that does. */
  evidenceOfRemnant?(one: DocList, game: Leapfrog): Evidence;
}

/** One term, or those that a pattern stands for. */
export class Terms implements Clause {
  readonly estimate: number;

  constructor(
    readonly matcher: AnyTerm,
    private readonly terms: readonly Term[],
    private readonly weight: number,
    private readonly keepsFrequencies: boolean,
  ) {
    this.estimate = terms.reduce((sum, { holders }) => sum + holders, 0);
  }

  get hasPositions(): boolean {
    return this.terms.some(({ fields }) => fields.some(({ hasPositions }) => hasPositions));
  }

  get isPlaced(): boolean {
    return this.hasPositions && this.terms.every(({ isAllInScope }) => isAllInScope);
  }

  get hasGhosts(): boolean {
    return this.terms.some(({ inGhosts }) => inGhosts !== undefined);
  }

  newFrog({ ages }: Leapfrog): Frog {
    const ghosts: Term[] = [];
    for (const { inGhosts } of this.terms) if (inGhosts) ghosts.push(inGhosts);
    const readAt = (rank: number, into: Positions): void => {
      const doc = ages.docAt(rank);
      if (doc === undefined) ghosts.some((term) => term.read(rank, into));
      else this.read(doc, into);
    };
    const lastListed = (): number =>
      this.terms[0].fields.reduce(
        (last, field) => viewOf(field).reduce((last, doc) => Math.max(last, ages.ranks.get(doc)), last),
        0,
      );
    const readLast = (rank: number, into: Positions): void => {
      const doc = ages.docAt(rank);
      if (doc !== undefined) this.terms[0].readAnywhere(doc, into);
    };
    return new Hopper(this.ranksIn(ages, ghosts), { isVirtual: false, readAt, readLast, lastListed });
  }

  evidenceFor(docs: DocList): Evidence {
    const { terms, weight } = this;
    if (terms.length === 1 && !this.keepsFrequencies)
      return { kind: "term", docs, weight, terms, ends: [docs.length], frequencies: integersFor(docs).fill(1) };
    return this.evidenceAmong(docs);
  }

  /** The document has the term in another field. */
  evidenceOfRemnant(docs: DocList): Evidence {
    const { terms, weight } = this;
    const frequencies = Int32Array.of(this.keepsFrequencies ? terms[0].frequencyIn(docs[0]) : 1);
    return { kind: "term", docs, weight, terms, ends: [1], frequencies };
  }

  /** For those of the documents that match. */
  evidenceAmong(candidates: DocList): TermEvidence {
    const { terms, weight } = this;
    const { docs, ends, frequencies } = tally(terms, this.matcher, candidates);
    if (!this.keepsFrequencies) frequencies.fill(1);
    return { kind: "term", docs, weight, terms, ends, frequencies };
  }

  read(doc: number, into: Positions): void {
    const { terms } = this;
    for (let at = 0; at < terms.length; at++) if (terms[at].read(doc, into)) return;
  }

  private ranksIn(ages: Ages, ghosts: readonly Term[]): Ranks {
    const { postings } = this.matcher;
    if (postings.length === 1 && ages.followIds && ghosts.length === 0) return new PostedRanks(postings[0]);
    const set = new RankSet(ages);
    for (const run of postings) set.addDocs(run);
    for (const term of ghosts) for (const rank of term.holdersInScope()) set.add(rank);
    return set;
  }
}

export interface Traits extends Omit<OtherEvidence, "docs"> {
  readonly estimate: number;
  readonly tires?: Tiring;
  readonly lastListed?: () => number;
  /** The ranks of the ghosts that match, and perhaps of other matches. */
  readonly ghosts?: () => Iterable<number>;
}

/** A clause without terms. */
export class Condition implements Clause {
  readonly hasPositions = false;
  readonly estimate: number;

  constructor(
    readonly matcher: Matcher,
    private readonly traits: Traits,
  ) {
    this.estimate = traits.estimate;
  }

  newFrog({ ages }: Leapfrog): Frog {
    const { kind, tires, ghosts, lastListed } = this.traits;
    const measure = measureOf(this.traits);
    const set = new RankSet(ages);
    set.addDocs(runOf(runToEnd(this.matcher.collect())));
    for (const rank of ghosts?.() ?? []) set.add(rank);
    return new Hopper(set, { isVirtual: kind !== "value", tires, lastListed, measure });
  }

  evidenceFor(docs: DocList): Evidence {
    const { kind, weight, frequency } = this.traits;
    return { kind, docs, weight, frequency };
  }

  read(): void {}
}

/** For a node that names nothing that the index knows of. A union leaves it out. */
export const NOTHING: Clause = new Condition(new Nothing(), { kind: "virtual", weight: 1, frequency: 0, estimate: 0 });

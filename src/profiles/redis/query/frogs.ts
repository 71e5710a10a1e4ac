// How each kind of clause moves through the documents, oldest first, in a `Leapfrog`.
import type { Positions } from "../../../search/query/positions.js";
import { END, type Ranks } from "./rank-set.js";

const NO_PARTS: readonly Frog[] = [];

export abstract class Frog {
  /** The document at which it stands, or zero before it has moved. */
  rank = 0;
  /** One that excludes never goes further than it is asked to, and so can stand at a document that it does not match. */
  refuses = false;
  /** The ranks of the hits for which it has spoken. */
  readonly spokenFor: number[] = [];

  /** Goes to the first match from `target` on, which lies ahead. If that is not the target itself, it has landed. */
  abstract skipTo(target: number): void;

  /** Goes to its next match. */
  abstract next(): void;

  /** Those of its parts that speak for the document at which it stands. */
  abstract speakers(): readonly Frog[];

  /** Whether it stands for nothing that is in the index, as a negation does. */
  abstract get isVirtual(): boolean;

  /** Whether Redis takes it to have no more matches, and not even the one at which it stands. */
  get seemsSpent(): boolean {
    return false;
  }

  get measure(): Nature["measure"] {
    return undefined;
  }

  /** Once it has run out: the document of which it still holds something, if there is one. */
  get remnant(): number {
    return 0;
  }

  /** Whether its last move has shown a document that it then did not stop at. */
  get hasOffered(): boolean {
    return false;
  }

  /** Whether it has the document, to which it is moved unless it is there or beyond. */
  reaches(rank: number): boolean {
    if (this.rank < rank) this.skipTo(rank);
    return this.rank === rank && !this.refuses;
  }

  speakFor(rank: number): void {
    this.spokenFor.push(rank);
    const speakers = this.speakers();
    for (let at = 0; at < speakers.length; at++) speakers[at].speakFor(rank);
  }

  /**
   * Adds the positions of its words, and says whether Redis looks for any. In a group it does, even in vain, unless all of that is virtual, or it is
   * just numbers and distances, some of each.
   */
  read(into: Positions): boolean {
    const speakers = this.speakers();
    for (const speaker of speakers) speaker.read(into);
    const measures = new Set(speakers.map(({ measure }) => measure));
    return !speakers.every(({ isVirtual }) => isVirtual) && (measures.has(undefined) || measures.size < 2);
  }
}

/** Redis takes some lists to be at their end once they stand at their last match: always, or if they skipped to it. */
export type Tiring = "always" | "by-skipping";

interface Nature {
  readonly isVirtual: boolean;
  readonly tires?: Tiring;
  readonly measure?: "number" | "distance";
  /** The last document in the list that it reads, whether that passes its test or not. */
  readonly lastListed?: () => number;
  readonly readAt?: (rank: number, into: Positions) => void;
  /** For the last document in the list, which may have the term only in other fields. */
  readonly readLast?: (rank: number, into: Positions) => void;
}

/** For a clause without parts. */
export class Hopper extends Frog {
  private hasSkipped = false;

  constructor(
    readonly set: Ranks,
    private readonly nature: Nature,
  ) {
    super();
  }

  get isVirtual(): boolean {
    return this.nature.isVirtual;
  }

  override get seemsSpent(): boolean {
    const { tires } = this.nature;
    const isTired = tires === "always" || (tires === "by-skipping" && this.hasSkipped);
    return isTired && (this.rank === END || this.set.firstFrom(this.rank + 1) === END);
  }

  override get measure(): Nature["measure"] {
    return this.nature.measure;
  }

  override get remnant(): number {
    return this.nature.lastListed?.() ?? 0;
  }

  skipTo(target: number): void {
    this.rank = this.set.firstFrom(target);
    this.hasSkipped = true;
  }

  next(): void {
    if (this.rank < END) this.rank = this.set.firstFrom(this.rank + 1);
  }

  speakers(): readonly Frog[] {
    return NO_PARTS;
  }

  override read(into: Positions): boolean {
    const before = into.length;
    if (this.rank < END) this.nature.readAt?.(this.rank, into);
    else this.nature.readLast?.(this.remnant, into);
    return into.length > before;
  }
}

/** One that can stand at any document, and looks to its child only to see what to say of it. */
abstract class Follower extends Frog {
  constructor(
    protected readonly child: Frog,
    private readonly lastRank: number,
  ) {
    super();
  }

  /** Says whether there is such a document. */
  protected moveTo(rank: number): boolean {
    this.rank = rank > this.lastRank ? END : rank;
    this.refuses = false;
    return this.rank < END;
  }
}

export class Excluder extends Follower {
  readonly isVirtual = true;
  /** Where its next step starts. A skip in which it has only just found its child at the target does not count. */
  private foothold = 0;

  skipTo(target: number): void {
    const { child } = this;
    const wasThere = child.rank === target;
    if (this.moveTo(target)) this.refuses = !child.seemsSpent && child.reaches(target);
    if (!this.refuses || wasThere) this.foothold = this.rank;
  }

  next(): void {
    const { child } = this;
    let rank = this.foothold + 1;
    if (child.rank === 0) child.next();
    if (!child.seemsSpent) for (; child.rank === rank; rank++) child.next();
    this.moveTo(rank);
    this.foothold = this.rank;
  }

  speakers(): readonly Frog[] {
    return NO_PARTS;
  }
}

/**
 * For `~child`. Where the child matches, it stands in its place. If it is still looking at the child as that runs out,
 * it takes the child's remnant for a match.
 */
export class Tolerator extends Follower {
  /** The hits for which a remnant has spoken. */
  readonly mistakes: number[] = [];
  private mistaken = 0;

  get isVirtual(): boolean {
    return this.speakers()[0]?.isVirtual ?? true;
  }

  skipTo(target: number): void {
    const { child } = this;
    const wasLooking = this.rank > 0 && this.speakers().length > 0;
    if (!this.moveTo(target) || target <= this.mistaken) return;
    if (child.rank >= target && !(child.rank === END && wasLooking)) return;
    child.skipTo(target);
    if (child.rank === END && (wasLooking || child.hasOffered) && child.remnant > target) this.mistaken = child.remnant;
  }

  next(): void {
    if (this.moveTo(this.rank + 1) && this.child.rank < this.rank) this.child.next();
  }

  speakers(): readonly Frog[] {
    const { child } = this;
    return (child.rank === this.rank && !child.refuses) || this.mistaken === this.rank ? [child] : NO_PARTS;
  }

  override speakFor(rank: number): void {
    if (rank === this.mistaken) this.mistakes.push(rank);
    super.speakFor(rank);
  }

  override read(into: Positions): boolean {
    return this.speakers()[0]?.read(into) ?? false;
  }
}

/** For a conjunction. It asks its parts in turn for a document, and follows any that lands further on. */
export class Team extends Frog {
  readonly isVirtual = false;

  /** The parts that had agreed on a document when another ran out. */
  private agreed = NO_PARTS;
  private wasTooFar = false;
  private isFromAfar = false;

  constructor(
    private readonly parts: readonly Frog[],
    /** For SLOP and INORDER, when all parts stand at one document. */
    private readonly areClose: ((rank: number) => boolean) | undefined,
  ) {
    super();
  }

  override get remnant(): number {
    return this.agreed.at(-1)?.rank ?? 0;
  }

  override get hasOffered(): boolean {
    return this.wasTooFar;
  }

  /**
   * If only negations keep it from the target, it does not go on, but stands there and refuses. Where it comes from
   * afar and its first part refuses, it does heed the others.
   */
  skipTo(target: number): void {
    this.isFromAfar = this.rank === 0 || target > this.rank + 1;
    this.meetFrom(target, target);
    this.refuses = this.rank === target && this.parts.some(({ refuses }) => refuses);
  }

  next(): void {
    if (this.rank === 0) this.parts[0].next();
    this.meetFrom(this.rank === 0 ? this.parts[0].rank : this.rank + 1, 0);
    this.refuses = false;
  }

  speakers(): readonly Frog[] {
    return this.rank === END ? this.agreed : this.parts;
  }

  private meetFrom(first: number, asked: number): void {
    let target = first;
    this.wasTooFar = false;
    while (target < END) {
      const next = this.askAllFor(target, asked);
      if (next === target && (this.areClose?.(target) ?? true)) break;
      this.wasTooFar ||= next === target;
      target = Math.max(next, target + 1);
    }
    this.rank = Math.min(target, END);
  }

  /** Returns the target if all have it, and otherwise the next one. A refusal moves it on for the parts that follow. */
  private askAllFor(target: number, asked: number): number {
    const { parts } = this;
    for (let at = 0; at < parts.length; at++) {
      const part = parts[at];
      if (part.rank < target) part.skipTo(target);
      if (part.rank === END) this.agreed = parts.slice(0, at).filter(({ refuses }) => !refuses);
      if (part.rank > target) return part.rank;
      if (part.refuses && (target !== asked || (at > 0 && this.isFromAfar && parts[0].refuses))) target++;
    }
    return target;
  }
}

// The frogs for unions, which differ in the branches that they let speak.
import { Frog, type Hopper } from "./frogs.js";
import { END, type RankSet } from "./rank-set.js";

/** All branches that match speak, unless it has landed. Then only the first does. */
export abstract class Chooser extends Frog {
  readonly isVirtual = false;
  /** The hits at which the union around it landed along with it. That one takes its branch, and not its weight. */
  readonly passedOver: number[] = [];
  protected hasLanded = false;
}

export class Fork extends Chooser {
  /** The branches that its last skip has moved. */
  private readonly moved: boolean[] = [];

  constructor(
    private readonly branches: readonly Frog[],
    private readonly takesFirst = false,
  ) {
    super();
  }

  skipTo(target: number): void {
    const { branches, moved } = this;
    let isFound = false;
    for (let at = 0; at < branches.length && !(isFound && this.takesFirst); at++) {
      moved[at] = branches[at].rank < target;
      isFound = branches[at].reaches(target) || isFound;
    }
    this.rank = isFound ? target : this.nearest();
    this.hasLanded = !isFound;
    this.refuses = !isFound && this.rank === target;
  }

  next(): void {
    for (const branch of this.branches) while (branch.rank <= this.rank && branch.rank < END) branch.next();
    this.rank = this.nearest();
    this.hasLanded = this.refuses = false;
  }

  speakers(): readonly Frog[] {
    const present = this.branches.filter(({ rank, refuses }) => rank === this.rank && !refuses);
    return this.hasLanded || this.takesFirst ? present.slice(0, 1) : present;
  }

  override speakFor(rank: number): void {
    super.speakFor(rank);
    if (!this.hasLanded) return;
    const [branch] = this.speakers();
    if (branch instanceof Chooser && this.moved[this.branches.indexOf(branch)]) branch.passedOver.push(rank);
  }

  private nearest(): number {
    return this.branches.reduce((least, { rank }) => Math.min(least, rank), END);
  }
}

/** The same for branches without parts, as the forms of a word are. They need not move until they are to speak. */
export class PlainFork extends Chooser {
  constructor(
    private readonly branches: readonly Hopper[],
    private readonly set: RankSet,
  ) {
    super();
    for (const branch of branches) branch.set.addTo(set);
  }

  skipTo(target: number): void {
    this.rank = this.set.firstFrom(target);
    this.hasLanded = this.rank !== target;
  }

  next(): void {
    if (this.rank < END) this.skipTo(this.rank + 1);
    this.hasLanded = false;
  }

  speakers(): readonly Frog[] {
    const present = this.branches.filter((branch) => branch.reaches(this.rank));
    return this.hasLanded ? present.slice(0, 1) : present;
  }

  override speakFor(rank: number): void {
    const { branches } = this;
    this.spokenFor.push(rank);
    for (let at = 0; at < branches.length; at++) {
      if (!branches[at].set.has(rank)) continue;
      branches[at].spokenFor.push(rank);
      if (this.hasLanded) return;
    }
  }
}

/**
 * A union of more than UNION_ITERATOR_HEAP branches. It keeps them in a binary heap by rank, always moves them by
 * skipping, and does not hear a refusal. Which of a pattern's terms speaks follows from their places in the heap.
 */
export class Crowd extends Frog {
  readonly isVirtual = false;
  /** Their order differs from hit to hit. By turn and branch: the ranks of the hits for which it has spoken in that turn. */
  readonly turns: number[][][] = [];
  private readonly heap: Frog[] = [];
  private speaker: Frog | undefined;

  constructor(
    private readonly branches: readonly Frog[],
    private readonly takesOne: boolean,
  ) {
    super();
    // All are equal at first, and each newcomer rises to the top.
    for (const branch of branches) {
      let at = this.heap.length;
      for (; at > 0; at = (at - 1) >> 1) this.heap[at] = this.heap[(at - 1) >> 1];
      this.heap[0] = branch;
    }
  }

  skipTo(target: number): void {
    const { heap } = this;
    let branch = heap[0];
    for (; branch && branch.rank < target; branch = heap[0]) {
      branch.skipTo(target);
      const top = branch.rank === END ? (heap.pop() as Frog) : branch;
      if (heap.length > 0) this.sink(top);
      if (this.takesOne && branch.rank === target) break;
    }
    this.speaker = branch;
    this.rank = branch?.rank ?? END;
  }

  next(): void {
    if (this.rank < END) this.skipTo(this.rank + 1);
  }

  speakers(): readonly Frog[] {
    return this.takesOne ? [this.speaker as Frog] : this.presentFrom(0);
  }

  override speakFor(rank: number): void {
    super.speakFor(rank);
    for (const [turn, speaker] of this.speakers().entries())
      (this.turns[turn] ??= this.branches.map(() => []))[this.branches.indexOf(speaker)].push(rank);
  }

  private presentFrom(at: number): Frog[] {
    const branch = this.heap.at(at);
    return branch?.rank === this.rank ? [branch, ...this.presentFrom(2 * at + 1), ...this.presentFrom(2 * at + 2)] : [];
  }

  /** Puts a branch at the top, and lets it down to its place. */
  private sink(branch: Frog): void {
    const { heap } = this;
    let at = 0;
    for (let below = 1; below < heap.length; at = below, below = 2 * at + 1) {
      if (below + 1 < heap.length && heap[below + 1].rank < heap[below].rank) below++;
      if (heap[below].rank >= branch.rank) break;
      heap[at] = heap[below];
    }
    heap[at] = branch;
  }
}

// Redis finds the matches of a conjunction by asking its parts in turn to skip to a document. A part that lacks it lands
// further on, and the others then follow it there. A union that has landed in this way reports only the first of its
// branches that match. So in `running shoes` most hits score for one of the words without its stem, and which word that
// is depends on the documents that were written before.
import type { Run } from "../../../base/int-lists.js";
import { type DocList, integersFor, select } from "../../../search/query/doc-list.js";
import type { Ages } from "../indexing/ages.js";

const END = -1;

/** How a part of a conjunction answers when it is asked for a document. */
export interface Gait {
  /** Together they have its matches, or those that it excludes, some more than once. */
  readonly runs: readonly Run[];
  /** One that excludes never goes further than it is asked to. */
  readonly excludes: boolean;
}

/** A set of documents, as a bit for each rank. */
class RankSet {
  private readonly bits: Int32Array;

  constructor({ lastRank }: Ages) {
    this.bits = integersFor({ length: (lastRank >>> 5) + 2 }).fill(0);
  }

  add(rank: number): void {
    this.bits[rank >>> 5] |= 1 << rank;
  }

  has(rank: number): boolean {
    return (this.bits[rank >>> 5] & (1 << rank)) !== 0;
  }

  firstFrom(rank: number): number {
    const { bits } = this;
    let at = rank >>> 5;
    let word = bits[at] & (-1 << rank);
    while (word === 0) {
      if (++at === bits.length) return END;
      word = bits[at];
    }
    return 32 * at + 31 - Math.clz32(word & -word);
  }
}

function setOf(runs: readonly Run[], ages: Ages): RankSet {
  const set = new RankSet(ages);
  const { ranks, followIds } = ages;
  for (const { items, start, end } of runs)
    for (let at = start; at < end; at++) set.add(followIds ? items[at] + 1 : ranks.get(items[at]));
  return set;
}

class Frog {
  readonly set: RankSet;
  readonly excludes: boolean;
  /** The matches of the conjunction that it came to when it was asked for another document. */
  landings: RankSet | undefined;
  rank = 0;
  hasLanded = false;

  constructor({ runs, excludes }: Gait, ages: Ages) {
    this.set = setOf(runs, ages);
    this.excludes = excludes;
  }

  /** The first part begins by reading, which gives all that it has. */
  start(): number {
    if (!this.excludes) return (this.rank = this.set.firstFrom(1));
    for (this.rank = 1; this.set.has(this.rank);) this.rank++;
    return this.rank;
  }

  skipTo(target: number): void {
    this.rank = this.excludes ? target : this.set.firstFrom(target);
    this.hasLanded = this.rank !== target;
  }
}

/** Plays a conjunction through, to learn which part came first to each of its matches. One part must not exclude. */
export class Leapfrog {
  private readonly frogs: readonly Frog[];

  constructor(
    parts: readonly Gait[],
    private readonly ages: Ages,
  ) {
    const frogs = (this.frogs = parts.map((part) => new Frog(part, ages)));
    for (let target = frogs[0].start(); target !== END;) {
      const next = this.askAllFor(target);
      if (next === target)
        for (const frog of frogs) if (frog.hasLanded) (frog.landings ??= new RankSet(ages)).add(target);
      target = next === target ? target + 1 : next;
    }
  }

  /** Those of the matches that this part landed on when it was asked for another. */
  landedOn(nth: number, docs: DocList): DocList | undefined {
    const { landings } = this.frogs[nth];
    return landings && select(docs, (doc) => landings.has(this.ages.ranks.get(doc)));
  }

  /** Returns the target if it matches, and otherwise the next one. */
  private askAllFor(target: number): number {
    for (const frog of this.frogs) {
      if (frog.rank !== target) frog.skipTo(target);
      if (frog.rank !== target) return frog.rank;
      if (frog.excludes && frog.set.has(target)) target++;
    }
    return target;
  }
}

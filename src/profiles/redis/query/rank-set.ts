import { lowestBit, type Run } from "../../../base/int-lists.js";
import { integersFor } from "../../../search/query/doc-list.js";
import { RunCursor } from "../../../search/query/positions.js";
import type { Ages } from "../indexing/ages.js";

/** Beyond all ranks. */
export const END = 2 ** 30 - 1;

/** Some documents, by their ranks. */
export interface Ranks {
  has(rank: number): boolean;
  firstFrom(rank: number): number;
  addTo(set: RankSet): void;
}

/** A bit for each rank. Most sets are sparse, so a further bit for each word of them says whether it has any. */
export class RankSet implements Ranks {
  /** The further bits come first. */
  private readonly bits: Int32Array;
  private readonly summaryLength: number;

  constructor(private readonly ages: Ages) {
    this.summaryLength = (ages.lastRank >>> 10) + 2;
    this.bits = integersFor({ length: this.summaryLength + (ages.lastRank >>> 5) + 2 }).fill(0);
  }

  add(rank: number): void {
    this.addWord(rank >>> 5, 1 << rank);
  }

  addDocs({ items, start, end }: Run): void {
    const { ranks, followIds } = this.ages;
    for (let at = start; at < end; at++) this.add(followIds ? items[at] + 1 : ranks.get(items[at]));
  }

  addTo(set: RankSet): void {
    const { bits, summaryLength } = this;
    for (let group = 0; group < summaryLength; group++)
      for (let filled = bits[group]; filled !== 0; filled &= filled - 1) {
        const at = 32 * group + lowestBit(filled);
        set.addWord(at, bits[summaryLength + at]);
      }
  }

  has(rank: number): boolean {
    return (this.bits[this.summaryLength + (rank >>> 5)] & (1 << rank)) !== 0;
  }

  firstFrom(rank: number): number {
    const { bits, summaryLength } = this;
    let at = rank >>> 5;
    const word = bits[summaryLength + at] & (-1 << rank);
    if (word !== 0) return 32 * at + lowestBit(word);
    let group = ++at >>> 5;
    let filled = bits[group] & (-1 << at);
    while (filled === 0) {
      if (++group === summaryLength) return END;
      filled = bits[group];
    }
    at = 32 * group + lowestBit(filled);
    return 32 * at + lowestBit(bits[summaryLength + at]);
  }

  private addWord(at: number, word: number): void {
    this.bits[this.summaryLength + at] |= word;
    this.bits[at >>> 5] |= 1 << at;
  }
}

/** One list of postings as it lies in the index, which will do while each rank is one more than its id. */
export class PostedRanks extends RunCursor implements Ranks {
  has(rank: number): boolean {
    return this.seek(rank - 1);
  }

  firstFrom(rank: number): number {
    return this.skipTo(rank - 1) + 1 || END;
  }

  addTo(set: RankSet): void {
    set.addDocs(this);
  }
}

import type { Run } from "../../../base/int-lists.js";
import { integersFor } from "../../../search/query/doc-list.js";
import type { Ages } from "../indexing/ages.js";

/** Beyond all ranks. */
export const END = 2 ** 30 - 1;

/** A set of documents, as a bit for each rank. */
export class RankSet {
  private readonly bits: Int32Array;

  constructor(private readonly ages: Ages) {
    this.bits = integersFor({ length: (ages.lastRank >>> 5) + 2 }).fill(0);
  }

  add(rank: number): void {
    this.bits[rank >>> 5] |= 1 << rank;
  }

  addDocs({ items, start, end }: Run): void {
    const { ranks, followIds } = this.ages;
    for (let at = start; at < end; at++) this.add(followIds ? items[at] + 1 : ranks.get(items[at]));
  }

  addAll(other: RankSet): void {
    const { bits } = this;
    for (let at = 0; at < bits.length; at++) bits[at] |= other.bits[at];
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

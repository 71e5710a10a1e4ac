import { lowerBound, type Run } from "../../../base/int-lists.js";
import { areWorthSearching, type DocList, integersFor, select } from "../../../search/query/doc-list.js";

/** Finds the last document before a hit that a part has. */
interface Predecessors {
  /** -1 if there is none. */
  lastBefore(doc: number): number;
}

class Searched implements Predecessors {
  constructor(private readonly postings: readonly Run[]) {}

  lastBefore(doc: number): number {
    let last = -1;
    for (const { items, start, end } of this.postings) {
      const at = lowerBound(items, doc, start, end);
      if (at > start) last = Math.max(last, items[at - 1]);
    }
    return last;
  }
}

/** For hits that are too many to search for. */
class Tabled implements Predecessors {
  /** A bit for each document that is in the postings. */
  private readonly bits: Int32Array;

  constructor(postings: readonly Run[], idLimit: number) {
    // Four at a time, as `marked` explains.
    const bits = (this.bits = integersFor({ length: (idLimit >>> 5) + 1 }).fill(0));
    for (const { items, start, end } of postings)
      for (let at = start, last = end - 1; at <= last; at += 4) {
        const a = items[at];
        const b = items[Math.min(at + 1, last)];
        const c = items[Math.min(at + 2, last)];
        const d = items[Math.min(at + 3, last)];
        bits[a >>> 5] |= 1 << a;
        bits[b >>> 5] |= 1 << b;
        bits[c >>> 5] |= 1 << c;
        bits[d >>> 5] |= 1 << d;
      }
  }

  lastBefore(doc: number): number {
    const { bits } = this;
    let at = doc >>> 5;
    let word = bits[at] & ~(-1 << doc);
    while (word === 0 && at > 0) word = bits[--at];
    return word === 0 ? -1 : 32 * at + 31 - Math.clz32(word);
  }
}

/** Making a table takes a step for each occurrence, where reading takes half of one. */
const predecessorsIn = (postings: readonly Run[], hits: number, idLimit: number): Predecessors =>
  areWorthSearching(postings, hits / 2) ? new Searched(postings) : new Tabled(postings, idLimit);

/**
 * A `Leapfrog` of two parts need not be played. The part that has the last document before a hit stops somewhere in
 * that stretch, and from there the other lands on the hit. From a document that both have, the first one goes on.
 *
 *     first    2     5 6     9          the second lands on 9
 *     second   2   4         9
 */
export class Pair {
  private parts: readonly Predecessors[] | undefined;

  constructor(
    private readonly first: readonly Run[],
    private readonly second: readonly Run[],
    private readonly idLimit: number,
  ) {}

  /** Those of the hits on which the first part has landed, or the second. */
  landingsOf(part: number, hits: DocList): DocList {
    const [first, second] = (this.parts ??= this.partsFor(hits));
    return select(hits, (hit) => {
      const inFirst = first.lastBefore(hit);
      const inSecond = second === first ? inFirst : second.lastBefore(hit);
      if (part === 1) return inFirst > inSecond;
      // The game opens with a step of the first part, which is no landing.
      return inFirst >= 0 && (inSecond > inFirst || (inSecond === inFirst && hit > inFirst + 1));
    });
  }

  private partsFor({ length }: DocList): Predecessors[] {
    const first = predecessorsIn(this.first, length, this.idLimit);
    return [first, this.second === this.first ? first : predecessorsIn(this.second, length, this.idLimit)];
  }
}

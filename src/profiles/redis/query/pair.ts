import type { Run } from "../../../base/int-lists.js";
import { lazy } from "../../../base/lazy.js";
import { type DocList, integersFor, select } from "../../../search/query/doc-list.js";

/** A bit for each document that is in the postings. */
function holdersOf(postings: readonly Run[], idLimit: number): Int32Array {
  const bits = integersFor({ length: (idLimit >>> 5) + 1 }).fill(0);
  for (const { items, start, end } of postings)
    for (let at = start; at < end; at++) bits[items[at] >>> 5] |= 1 << items[at];
  return bits;
}

/** The highest document below this one, or -1. */
function lastBefore(bits: Int32Array, doc: number): number {
  let at = doc >>> 5;
  let word = bits[at] & ~(-1 << doc);
  while (word === 0 && at > 0) word = bits[--at];
  return word === 0 ? -1 : 32 * at + 31 - Math.clz32(word);
}

/**
 * A `Leapfrog` of two parts need not be played. The part that has the last document before a hit stops somewhere in
 * that stretch, and from there the other lands on the hit. From a document that both have, the first one goes on.
 *
 *     first    2     5 6     9          the second lands on 9
 *     second   2   4         9
 */
export class Pair {
  private readonly bits: () => readonly Int32Array[];

  constructor(first: readonly Run[], second: readonly Run[], idLimit: number) {
    this.bits = lazy(() => {
      const bits = holdersOf(first, idLimit);
      return [bits, second === first ? bits : holdersOf(second, idLimit)];
    });
  }

  /** Those of the hits on which the first part has landed, or the second. */
  landingsOf(part: number, hits: DocList): DocList {
    const [first, second] = this.bits();
    return select(hits, (hit) => {
      const inFirst = lastBefore(first, hit);
      const inSecond = lastBefore(second, hit);
      if (part === 1) return inFirst > inSecond;
      // The game opens with a step of the first part, which is no landing.
      return inFirst >= 0 && (inSecond > inFirst || (inSecond === inFirst && hit > inFirst + 1));
    });
  }
}

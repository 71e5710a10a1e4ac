// A first sieve for phrases and SLOP. In long texts most documents that have two words have them far apart, and to find
// that out for one document after another takes several times as long as one pass through the words' postings.
import { totalLength } from "../../base/int-lists.js";
import type { Work } from "../../base/slices.js";
import type { PostingRun } from "../postings.js";
import { areWorthSearching, beginList, type DocList, finishList, intersect } from "./doc-list.js";
import { Matcher } from "./matcher.js";
import type { Reach } from "./positions.js";

/** How far after an occurrence of one word that of another may lie. Both are inclusive, and may be negative. */
export interface Gap {
  readonly least: number;
  readonly most: number;
}

/** Below one occurrence in so many documents, few documents have both words, and the sieve would wait for memory. */
const SPARSEST = 32;
/** With fewer occurrences there is nothing to gain. */
const FEWEST = 64;
const WIDEST_GAP = 128;

/** By document: a bit for each stretch of its positions, modulo 32. All zero between uses. */
let stretches = new Int32Array(0);

export function isWorthSieving(few: readonly PostingRun[], many: readonly PostingRun[], idLimit: number): boolean {
  return totalLength(many) >= Math.max(FEWEST, idLimit / SPARSEST) && !areWorthSearching(many, totalLength(few));
}

/** The documents in which one of `many` may lie at the gap from one of `few`. Each of them has some of both. */
export function sieve(few: readonly PostingRun[], many: readonly PostingRun[], gap: Gap, idLimit: number): DocList {
  if (stretches.length < idLimit) stretches = new Int32Array(2 * idLimit);
  const bits = stretches;
  const { least, most } = gap;
  // A stretch is so long that a gap touches no more than two.
  const shift = most > least ? 32 - Math.clz32(most - least - 1) : 0;
  for (const { items, start, end, positionOffset } of few)
    for (let at = start; at < end; at++) {
      const position = items[at + positionOffset];
      bits[items[at]] |= (1 << ((position + least) >> shift)) | (1 << ((position + most) >> shift));
    }
  const { items: room, start: first } = beginList(Math.min(totalLength(few), idLimit));
  let filled = first;
  for (const { items, start, end, positionOffset } of many)
    for (let at = start; at < end; at++) {
      const doc = items[at];
      if ((bits[doc] & (1 << (items[at + positionOffset] >> shift))) === 0) continue;
      bits[doc] = 0;
      room[filled++] = doc;
    }
  for (const { items, start, end } of few) for (let at = start; at < end; at++) bits[items[at]] = 0;
  return finishList(filled);
}

/** Stands for two clauses, but may leave out documents in which they lie too far apart. */
class Vicinity extends Matcher {
  readonly cost: number;

  constructor(
    private readonly few: Matcher,
    private readonly many: Matcher,
    private readonly gap: Gap,
    private readonly idLimit: number,
  ) {
    super();
    this.cost = few.cost;
  }

  *collect(): Work<DocList> {
    const many = this.many.postings ?? [];
    const docs = sieve(this.few.postings ?? [], many, this.gap, this.idLimit);
    // Unsorted pages show the order, which should not depend on whether there was a sieve.
    return many.length > 1 ? intersect(docs, many, this.idLimit) : docs;
  }

  *sift(candidates: DocList): Work<DocList> {
    return yield* this.many.sift(yield* this.few.sift(candidates));
  }
}

/**
 * The parts of a conjunction that has a reach, with two of them joined if that pays. `isPlaced` says, by its place in
 * the list, whether a part has just the positions that are in its postings.
 */
export function withVicinity(
  parts: readonly Matcher[],
  isPlaced: (nth: number) => boolean,
  { slop, inOrder }: Pick<Reach, "slop" | "inOrder">,
  idLimit: number,
): readonly Matcher[] {
  const width = slop + parts.length - 1;
  if (width > WIDEST_GAP) return parts;
  let few = -1;
  let many = -1;
  for (let nth = 0; nth < parts.length; nth++) {
    if (!parts[nth].postings || !isPlaced(nth)) continue;
    if (few < 0 || parts[nth].cost < parts[few].cost) [few, many] = [nth, few];
    else if (many < 0 || parts[nth].cost < parts[many].cost) many = nth;
  }
  if (many < 0 || !isWorthSieving(parts[few].postings ?? [], parts[many].postings ?? [], idLimit)) return parts;
  const gap = { least: inOrder && few < many ? 0 : -width, most: inOrder && many < few ? 0 : width };
  const others = parts.filter((_, nth) => nth !== few && nth !== many);
  return [new Vicinity(parts[few], parts[many], gap, idLimit), ...others];
}

import { lowerBound, type Run, runOf, totalLength, viewOf } from "../../base/int-lists.js";
import type { Work } from "../../base/slices.js";

/**
 * Distinct document ids, in no particular order: keeping one would cost more than everything else here. A list may be
 * a view of an index, so never write to one, or keep it past a write.
 */
export type DocList = Int32Array;

export const NO_DOCS: DocList = new Int32Array(0);

// A typed array of its own costs a malloc and page faults, more than most lists cost to fill. They share a slab.
const SMALLEST_SLAB = 1 << 16;
/** Slabs grow until one holds all the lists of a query, or up to here. */
const LARGEST_SLAB = 1 << 20;
let slab = NO_DOCS;
let slabUsed = 0;

/** Room to build one list in, which `finishList` must take before another is begun. */
export function beginList(capacity: number): Run {
  if (capacity > slab.length - slabUsed) {
    slab = new Int32Array(Math.max(2 * capacity, SMALLEST_SLAB, Math.min(2 * slab.length, LARGEST_SLAB)));
    slabUsed = 0;
  }
  return runOf(slab, slabUsed, slabUsed + capacity);
}

/** `end` is how far the room has been filled. */
export const finishList = (end: number): DocList =>
  end > slabUsed ? slab.subarray(slabUsed, (slabUsed = end)) : NO_DOCS;

/** Runs work whose result holds no list, and then takes back the room that it has used since anyone else used any. */
export function* reclaimingLists<T>(work: Work<T>): Work<T> {
  let ownSlab = slab;
  let ownFrom = slabUsed;
  for (let step = work.next(); ; step = work.next()) {
    if (slab !== ownSlab) [ownSlab, ownFrom] = [slab, 0];
    if (step.done) return ((slabUsed = ownFrom), step.value);
    const usedBefore = slabUsed;
    yield;
    if (slab !== ownSlab || slabUsed !== usedBefore) [ownSlab, ownFrom] = [slab, slabUsed];
  }
}

/** Room for numbers that go with the documents of a list, and last as long as it does. They are not zeroed. */
export function numbersFor({ length }: ArrayLike<unknown>): Float64Array {
  const { items, start, end } = beginList(2 * length + 1);
  slabUsed = end;
  return new Float64Array(items.buffer, 8 * Math.ceil(start / 2), length);
}

/** The same for integers. */
export const integersFor = ({ length }: { readonly length: number }): Int32Array => finishList(beginList(length).end);

export function listOf(docs: readonly number[]): DocList {
  const { items, start, end } = beginList(docs.length);
  for (let at = 0; at < docs.length; at++) items[start + at] = docs[at];
  return finishList(end);
}

export function select(docs: DocList, test: (doc: number) => boolean): DocList {
  const { items, start } = beginList(docs.length);
  let end = start;
  for (let at = 0; at < docs.length; at++) if (test(docs[at])) items[end++] = docs[at];
  return finishList(end);
}

/** A bit for each id, all zero between uses. */
let sharedBits = new Int32Array(0);

function bitsBelow(idLimit: number): Int32Array {
  if (32 * sharedBits.length < idLimit) sharedBits = new Int32Array((idLimit >>> 4) + 1);
  return sharedBits;
}

/** Filling a stretch of words takes about as long as clearing one here and there. */
const WORDS_PER_FILL = 8;

export function clearBits(bits: Int32Array, docs: DocList, idLimit: number): void {
  if (docs.length * WORDS_PER_FILL > idLimit >>> 5) bits.fill(0, 0, (idLimit >>> 5) + 1);
  else for (let at = 0; at < docs.length; at++) bits[docs[at] >>> 5] = 0;
}

/** A bit for each of the documents. The caller clears them all, before anything else here is called. */
export function bitsOf(docs: DocList, idLimit: number): Int32Array {
  const bits = bitsBelow(idLimit);
  for (let at = 0; at < docs.length; at++) bits[docs[at] >>> 5] |= 1 << docs[at];
  return bits;
}

/** The list of the ids in these runs, which may have them more than once. */
export function gather(runs: readonly Run[], idLimit: number): DocList {
  const bits = bitsBelow(idLimit);
  const { items: room, start: first } = beginList(Math.min(totalLength(runs), idLimit + 1));
  let filled = first;
  for (let nth = 0; nth < runs.length; nth++) {
    const { items, start, end } = runs[nth];
    // It writes every id and counts only the new ones, since a branch would be guessed wrong too often.
    for (let at = start; at < end; at++) {
      const doc = items[at];
      const word = bits[doc >>> 5];
      room[filled] = doc;
      filled += (~word >>> doc) & 1;
      bits[doc >>> 5] = word | (1 << doc);
    }
  }
  const docs = finishList(filled);
  clearBits(bits, docs, idLimit);
  return docs;
}

/** As `gather`, for runs that each have an id only once. */
export const union = (runs: readonly Run[], idLimit: number): DocList =>
  runs.length > 1 ? gather(runs, idLimit) : runs.length > 0 ? viewOf(runs[0]) : NO_DOCS;

/** For runs that have no id in common. */
export function concatenate(runs: readonly Run[]): DocList {
  const { items: room, start: first } = beginList(totalLength(runs));
  let filled = first;
  for (const { items, start, end } of runs) for (let at = start; at < end; at++) room[filled++] = items[at];
  return finishList(filled);
}

/** Those of `docs` that are in any of the runs. These are usually the longer side, and are only read. */
export function intersect(docs: DocList, runs: readonly Run[], idLimit: number): DocList {
  const bits = bitsOf(docs, idLimit);
  const { items: room, start: first } = beginList(docs.length);
  let filled = first;
  for (let nth = 0; nth < runs.length; nth++) {
    const { items, start, end } = runs[nth];
    for (let at = start; at < end; at++) {
      const doc = items[at];
      if ((bits[doc >>> 5] & (1 << doc)) === 0) continue;
      bits[doc >>> 5] ^= 1 << doc;
      room[filled++] = doc;
    }
  }
  clearBits(bits, docs, idLimit);
  return finishList(filled);
}

export function subtract(docs: DocList, unwanted: DocList, idLimit: number): DocList {
  if (unwanted.length === 0) return docs;
  const bits = bitsOf(unwanted, idLimit);
  const { items: room, start } = beginList(docs.length);
  let filled = start;
  for (let at = 0; at < docs.length; at++) {
    room[filled] = docs[at];
    filled += (~bits[docs[at] >>> 5] >>> docs[at]) & 1;
  }
  clearBits(bits, unwanted, idLimit);
  return finishList(filled);
}

/** What a binary search costs, in ids read one after another. */
const SEARCH_COST = 48;

/** Whether looking each of the documents up in each run is quicker than reading the runs. */
export const areWorthSearching = (postings: readonly Run[], docs: DocList): boolean =>
  docs.length * postings.length * SEARCH_COST <= totalLength(postings);

/** As `intersect`, for runs that are ascending, and so need not be read whole. */
export function intersectPostings(docs: DocList, postings: readonly Run[], idLimit: number): DocList {
  if (!areWorthSearching(postings, docs)) return intersect(docs, postings, idLimit);
  return select(docs, (doc) =>
    postings.some(({ items, start, end }) => start < end && items[lowerBound(items, doc, start, end - 1)] === doc),
  );
}

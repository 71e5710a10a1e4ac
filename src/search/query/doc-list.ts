import { lowerBound } from "../../base/int-lists.js";
import type { Work } from "../../base/slices.js";

/**
 * Distinct document ids, in no particular order: keeping one would cost more than everything else here. A list may be
 * a view of an index, so never write to one, or keep it past a write.
 */
export type DocList = Int32Array;

const NO_DOCS: DocList = new Int32Array(0);

// A typed array of its own costs a malloc and page faults, more than most lists cost to fill. They share a slab.
const SLAB_LENGTH = 1 << 16;
let slab = NO_DOCS;
let slabUsed = 0;

/** Room to build one list in, which `finishList` must take before another is begun. */
export function beginList(capacity: number): Int32Array {
  if (capacity > slab.length - slabUsed) {
    slab = new Int32Array(Math.max(2 * capacity, SLAB_LENGTH));
    slabUsed = 0;
  }
  return slab.subarray(slabUsed, slabUsed + capacity);
}

export function finishList(room: Int32Array, length: number): DocList {
  slabUsed += length;
  return length === room.length ? room : room.subarray(0, length);
}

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

export function listOf(docs: readonly number[]): DocList {
  const room = beginList(docs.length);
  for (let at = 0; at < docs.length; at++) room[at] = docs[at];
  return finishList(room, docs.length);
}

export function select(docs: DocList, test: (doc: number) => boolean): DocList {
  const room = beginList(docs.length);
  let length = 0;
  for (let at = 0; at < docs.length; at++) if (test(docs[at])) room[length++] = docs[at];
  return finishList(room, length);
}

export function totalLength(lists: readonly Int32Array[]): number {
  let total = 0;
  for (const list of lists) total += list.length;
  return total;
}

/** A bit for each id, all zero between uses. */
let sharedBits = new Int32Array(0);

function bitsBelow(idLimit: number): Int32Array {
  if (32 * sharedBits.length < idLimit) sharedBits = new Int32Array((idLimit >>> 4) + 1);
  return sharedBits;
}

/** Filling a stretch of words takes about as long as clearing one here and there. */
const WORDS_PER_FILL = 16;

function clear(bits: Int32Array, docs: DocList, idLimit: number): void {
  if (docs.length * WORDS_PER_FILL > idLimit >>> 5) bits.fill(0, 0, (idLimit >>> 5) + 1);
  else for (let at = 0; at < docs.length; at++) bits[docs[at] >>> 5] = 0;
}

// The loops below write every id and count only those that stay, since a branch would be guessed wrong too often.

/** The list of the ids in these runs, which may have them more than once. */
export function gather(runs: readonly Int32Array[], idLimit: number): DocList {
  const bits = bitsBelow(idLimit);
  const room = beginList(Math.min(totalLength(runs), idLimit + 1));
  let length = 0;
  for (const run of runs)
    for (let at = 0; at < run.length; at++) {
      const doc = run[at];
      room[length] = doc;
      length += (~bits[doc >>> 5] >>> doc) & 1;
      bits[doc >>> 5] |= 1 << doc;
    }
  const docs = finishList(room, length);
  clear(bits, docs, idLimit);
  return docs;
}

export const union = (lists: readonly DocList[], idLimit: number): DocList =>
  lists.length > 1 ? gather(lists, idLimit) : (lists[0] ?? NO_DOCS);

/** For lists that have no id in common. */
export function concatenate(lists: readonly DocList[]): DocList {
  const room = beginList(totalLength(lists));
  let length = 0;
  for (const list of lists) {
    room.set(list, length);
    length += list.length;
  }
  return finishList(room, length);
}

function sift(docs: DocList, others: readonly DocList[], idLimit: number, wantedBit: 0 | 1): DocList {
  const bits = bitsBelow(idLimit);
  for (const other of others) for (let at = 0; at < other.length; at++) bits[other[at] >>> 5] |= 1 << other[at];
  const room = beginList(docs.length);
  let length = 0;
  for (let at = 0; at < docs.length; at++) {
    const doc = docs[at];
    room[length] = doc;
    length += ((bits[doc >>> 5] >>> doc) & 1) ^ wantedBit ^ 1;
  }
  for (const other of others) clear(bits, other, idLimit);
  return finishList(room, length);
}

/** Those of `docs` that are in any of the others. */
export const intersect = (docs: DocList, others: readonly DocList[], idLimit: number): DocList =>
  sift(docs, others, idLimit, 1);

export const subtract = (docs: DocList, unwanted: DocList, idLimit: number): DocList =>
  unwanted.length === 0 ? docs : sift(docs, [unwanted], idLimit, 0);

/** What a binary search costs, in ids read one after another. */
const SEARCH_COST = 24;

/** As `intersect`, for others that are ascending, and so need not be read whole. */
export function intersectPostings(docs: DocList, postings: readonly DocList[], idLimit: number): DocList {
  if (docs.length * postings.length * SEARCH_COST > totalLength(postings)) return intersect(docs, postings, idLimit);
  return select(docs, (doc) => {
    for (const list of postings) if (list[lowerBound(list, doc, 0, list.length - 1)] === doc) return true;
    return false;
  });
}

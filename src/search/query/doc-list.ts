import { lowerBound } from "../../base/int-lists.js";

/** Document ids, ascending and distinct. It may be a view of an index: never write to one, or keep it past a write. */
export type DocList = Int32Array;

export const NO_DOCS: DocList = new Int32Array(0);

// A typed array of its own costs a malloc, which is more than most lists cost to fill. They share a slab instead.
const SLAB_LENGTH = 1 << 16;
let slab = NO_DOCS;
let slabUsed = 0;

/** Room to build one list in, which `finishList` must take before another is begun. */
export function beginList(capacity: number): Int32Array {
  if (capacity > slab.length - slabUsed) {
    slab = new Int32Array(Math.max(capacity, SLAB_LENGTH));
    slabUsed = 0;
  }
  return slab.subarray(slabUsed, slabUsed + capacity);
}

export function finishList(room: Int32Array, length: number): DocList {
  slabUsed += length;
  return room.subarray(0, length);
}

export function select(docs: DocList, test: (doc: number) => boolean): DocList {
  const room = beginList(docs.length);
  let length = 0;
  for (let at = 0; at < docs.length; at++) if (test(docs[at])) room[length++] = docs[at];
  return finishList(room, length);
}

/** The first position from `from` whose id is at least `target`. It costs the logarithm of the distance. */
function seek(docs: DocList, from: number, target: number): number {
  let stride = 1;
  while (from + stride <= docs.length && docs[from + stride - 1] < target) {
    from += stride;
    stride *= 2;
  }
  return lowerBound(docs, target, from, Math.min(from + stride - 1, docs.length));
}

function sift(docs: DocList, other: DocList, keepShared: boolean): DocList {
  const room = beginList(docs.length);
  let length = 0;
  for (let at = 0, otherAt = 0; at < docs.length; at++) {
    otherAt = seek(other, otherAt, docs[at]);
    if ((otherAt < other.length && other[otherAt] === docs[at]) === keepShared) room[length++] = docs[at];
  }
  return finishList(room, length);
}

export const intersect = (a: DocList, b: DocList): DocList =>
  a.length < b.length ? sift(a, b, true) : sift(b, a, true);

export const subtract = (docs: DocList, unwanted: DocList): DocList =>
  unwanted.length === 0 ? docs : sift(docs, unwanted, false);

export const totalLength = (lists: readonly Int32Array[]): number => lists.reduce((sum, list) => sum + list.length, 0);

export function union(lists: readonly DocList[], idLimit: number): DocList {
  const filled = lists.filter((list) => list.length > 0);
  return filled.length > 1 ? gather(filled, idLimit) : (filled[0] ?? NO_DOCS);
}

/** With fewer ids than one in this many, sorting them beats sweeping a bitset. */
const SPARSE = 1024;

/** The list of the ids in these runs, which may have them in any order and more than once. */
export function gather(runs: readonly Int32Array[], idLimit: number): DocList {
  const total = totalLength(runs);
  return total * SPARSE < idLimit ? gatherBySorting(runs, total) : gatherByBitset(runs, total, idLimit);
}

function gatherBySorting(runs: readonly Int32Array[], total: number): DocList {
  const room = beginList(total);
  let filled = 0;
  for (const run of runs) for (let at = 0; at < run.length; at++) room[filled++] = run[at];
  room.sort();
  let length = 0;
  for (let at = 0; at < total; at++) if (at === 0 || room[at] !== room[length - 1]) room[length++] = room[at];
  return finishList(room, length);
}

/** All zero between uses. */
let sharedBits = new Int32Array(0);

function gatherByBitset(runs: readonly Int32Array[], total: number, idLimit: number): DocList {
  const words = (idLimit + 31) >>> 5;
  if (sharedBits.length < words) sharedBits = new Int32Array(2 * words);
  const bits = sharedBits;
  for (const run of runs) for (let at = 0; at < run.length; at++) bits[run[at] >>> 5] |= 1 << run[at];

  const room = beginList(Math.min(total, idLimit));
  let length = 0;
  for (let word = 0; word < words; word++) {
    if (bits[word] === 0) continue;
    for (let left = bits[word]; left !== 0; left &= left - 1)
      room[length++] = 32 * word + 31 - Math.clz32(left & -left);
    bits[word] = 0;
  }
  return finishList(room, length);
}

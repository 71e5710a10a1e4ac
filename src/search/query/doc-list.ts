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

/** Some ids: those whose byte is `mark`. It lasts until the next is made, which takes a new mark and so clears nothing. */
export interface Marked {
  readonly marks: Uint8Array;
  readonly mark: number;
}

const LAST_MARK = 255;
let sharedMarks = new Uint8Array(0);
let lastMark = 0;

/**
 * Like a few other busy loops, it reads four ids before it writes for any. Where a processor may not read past a write
 * whose address it does not know yet, as in many virtual machines, that is two or three times as fast. The last id
 * stands in for those that are missing.
 */
export function marked(docs: DocList, idLimit: number): Marked {
  if (sharedMarks.length < idLimit) sharedMarks = new Uint8Array(2 * idLimit);
  if (lastMark === LAST_MARK) sharedMarks.fill(0);
  const marks = sharedMarks;
  const mark = (lastMark = (lastMark % LAST_MARK) + 1);
  for (let at = 0, last = docs.length - 1; at <= last; at += 4) {
    const a = docs[at];
    const b = docs[Math.min(at + 1, last)];
    const c = docs[Math.min(at + 2, last)];
    const d = docs[Math.min(at + 3, last)];
    marks[a] = marks[b] = marks[c] = marks[d] = mark;
  }
  return { marks, mark };
}

/** The list of the ids in these runs, which may have them more than once. */
export function gather(runs: readonly Run[], idLimit: number): DocList {
  const { marks, mark } = marked(NO_DOCS, idLimit);
  const { items: room, start: first } = beginList(Math.min(totalLength(runs), idLimit) + 1);
  let filled = first;
  for (let nth = 0; nth < runs.length; nth++) {
    const { items, start, end } = runs[nth];
    for (let at = start, last = end - 1; at <= last; at += 4) {
      const a = items[at];
      const b = items[Math.min(at + 1, last)];
      const c = items[Math.min(at + 2, last)];
      const d = items[Math.min(at + 3, last)];
      const isANew = +(marks[a] !== mark);
      const isBNew = +(marks[b] !== mark) & +(b !== a);
      const isCNew = +(marks[c] !== mark) & +(c !== a) & +(c !== b);
      const isDNew = +(marks[d] !== mark) & +(d !== a) & +(d !== b) & +(d !== c);
      marks[a] = marks[b] = marks[c] = marks[d] = mark;
      // It writes every id and counts only the new ones, since a branch would be guessed wrong too often.
      room[filled] = a;
      room[(filled += isANew)] = b;
      room[(filled += isBNew)] = c;
      room[(filled += isCNew)] = d;
      filled += isDNew;
    }
  }
  return finishList(filled);
}

/** As `gather`, for runs that each have an id only once. */
export const union = (runs: readonly Run[], idLimit: number): DocList =>
  runs.length > 1 ? gather(runs, idLimit) : runs.length > 0 ? viewOf(runs[0]) : NO_DOCS;

/** For runs that have no id in common. */
export function concatenate(runs: readonly Run[]): DocList {
  const { items: room, start: first } = beginList(totalLength(runs));
  let filled = first;
  for (const run of runs) {
    room.set(viewOf(run), filled);
    filled += run.end - run.start;
  }
  return finishList(filled);
}

/** Those of `docs` that are in any of the runs. These are usually the longer side, and are only read. */
export function intersect(docs: DocList, runs: readonly Run[], idLimit: number): DocList {
  const { marks, mark } = marked(docs, idLimit);
  const { items: room, start: first } = beginList(docs.length);
  let filled = first;
  for (let nth = 0; nth < runs.length; nth++) {
    const { items, start, end } = runs[nth];
    for (let at = start; at < end; at++) {
      const doc = items[at];
      if (marks[doc] !== mark) continue;
      marks[doc] = 0;
      room[filled++] = doc;
    }
  }
  return finishList(filled);
}

export function subtract(docs: DocList, unwanted: DocList, idLimit: number): DocList {
  if (unwanted.length === 0) return docs;
  const { marks, mark } = marked(unwanted, idLimit);
  const { items: room, start } = beginList(docs.length);
  let filled = start;
  for (let at = 0; at < docs.length; at++) if (marks[docs[at]] !== mark) room[filled++] = docs[at];
  return finishList(filled);
}

/** What a binary search costs, in ids read one after another. */
const SEARCH_COST = 48;

/** Whether looking each of so many documents up in each run is quicker than reading the runs. */
export const areWorthSearching = (postings: readonly Run[], docCount: number): boolean =>
  docCount * postings.length * SEARCH_COST <= totalLength(postings);

/** As `intersect`, for runs that are ascending, and so need not be read whole. */
export function intersectPostings(docs: DocList, postings: readonly Run[], idLimit: number): DocList {
  if (!areWorthSearching(postings, docs.length)) return intersect(docs, postings, idLimit);
  return select(docs, (doc) =>
    postings.some(({ items, start, end }) => start < end && items[lowerBound(items, doc, start, end - 1)] === doc),
  );
}

import { compareBytes } from "../../base/bytes.js";
import { topK } from "../../base/top-k.js";
import type { IndexedField } from "../indexed-field.js";
import { NumericIndex } from "../numeric/numeric-index.js";
import type { SearchIndex } from "../search-index.js";

export type DocOrder = (a: number, b: number) => number;

export interface Page {
  readonly offset: number;
  readonly count: number;
}

/** Documents without a value come last in both directions; one that is not a number counts as zero. */
export function byField({ documents }: SearchIndex, field: IndexedField, descending: boolean): DocOrder {
  const sign = descending ? -1 : 1;
  const textOf = (doc: number): string | undefined => field.valueOf(doc) ?? field.read(documents.valueOf(doc));
  const byText =
    (compare: (a: string, b: string, docA: number, docB: number) => number): DocOrder =>
    (docA, docB) => {
      const a = textOf(docA);
      const b = textOf(docB);
      if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
      return sign * compare(a, b, docA, docB);
    };
  const numbers = field.index;
  if (!(numbers instanceof NumericIndex)) return byText(compareBytes);

  const withGaps = byText((_a, _b, a, b) => (numbers.valueOf(a) || 0) - (numbers.valueOf(b) || 0) || 0);
  return (docA, docB) => {
    const a = numbers.valueOf(docA);
    const b = numbers.valueOf(docB);
    return a < b ? -sign : a > b ? sign : a === b ? 0 : withGaps(docA, docB);
  };
}

/** A range gives its matches in ascending order, in which each would beat all before it to a descending page. */
const bestEndFirst = (docs: Int32Array | number[], order: DocOrder): ArrayLike<number> =>
  docs.length > 1 && order(docs[docs.length - 1], docs[0]) < 0 ? docs.toReversed() : docs;

/** For documents that come in ascending order, whose values need not even be read. */
export function pageOfAscending(docs: Int32Array, page: Page, descending: boolean): number[] {
  const wanted = page.offset + page.count;
  return pageOf(descending ? docs.slice(Math.max(docs.length - wanted, 0)).reverse() : docs, page, undefined);
}

/** Without an order, the documents are taken as they come. */
export function pageOf(docs: Int32Array | number[], { offset, count }: Page, order: DocOrder | undefined): number[] {
  if (order) return count > 0 ? topK(bestEndFirst(docs, order), offset + count, order).slice(offset) : [];
  const page: number[] = [];
  for (let at = offset; at < docs.length && page.length < count; at++) page.push(docs[at]);
  return page;
}

export interface NumericOrder {
  /** One for each of the documents. NaN comes last in both directions. */
  readonly keys: Float64Array;
  /** By id; no two are alike. */
  readonly ties: readonly number[];
  /** 1 for ascending, -1 for descending. */
  readonly keySign: number;
  readonly tieSign: number;
}

/** As `pageOf`, without a call for the many documents that cannot get in. */
export function pageByNumber(docs: Int32Array, { offset, count }: Page, order: NumericOrder): number[] {
  const { keys, ties, keySign, tieSign } = order;
  const wanted = Math.min(offset + count, docs.length);
  const follows = (a: number, b: number): boolean => {
    const difference = keys[a] === keys[b] ? 0 : keySign * (keys[a] - keys[b]) || +isNaN(keys[a]) - +isNaN(keys[b]);
    return (difference || tieSign * (ties[docs[a]] - ties[docs[b]])) > 0;
  };
  // A binary heap of places in `docs`, with the last of the best so far on top.
  const heap: number[] = [];
  while (heap.length < wanted) heap.push(heap.length);
  function sink(place: number, hole: number, size: number): void {
    for (let child = 2 * hole + 1; child < size; child = 2 * hole + 1) {
      if (child + 1 < size && follows(heap[child + 1], heap[child])) child++;
      if (!follows(heap[child], place)) break;
      heap[hole] = heap[child];
      hole = child;
    }
    heap[hole] = place;
  }
  if (wanted <= offset) return [];
  for (let at = (wanted >> 1) - 1; at >= 0; at--) sink(heap[at], at, wanted);
  for (let at = wanted; at < docs.length; at++)
    if (!(keySign * keys[at] > keySign * keys[heap[0]]) && follows(heap[0], at)) sink(at, 0, wanted);
  const page: number[] = [];
  for (let size = wanted - 1; size >= offset; size--) {
    page.push(docs[heap[0]]);
    sink(heap[size], 0, size);
  }
  return page.reverse();
}

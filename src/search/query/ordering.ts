import { compareBytes } from "../../base/bytes.js";
import { topK } from "../../base/top-k.js";
import type { IndexedField } from "../indexed-field.js";
import { NumericIndex } from "../numeric/numeric-index.js";
import type { SearchIndex } from "../search-index.js";
import { numbersFor } from "./doc-list.js";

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
  /** Ties go by the documents' ids, by their places in the list, or by numbers for each id, no two of them alike. */
  readonly ties: "ids" | "places" | readonly number[];
  /** 1 for ascending, -1 for descending. */
  readonly keySign: number;
  readonly tieSign: number;
}

/** The best of some documents, as places in their list. */
class Contest {
  /** A binary heap, with the last of the best so far on top. */
  private readonly heap: number[] = [];

  constructor(
    private readonly docs: Int32Array,
    private readonly order: NumericOrder,
  ) {}

  /** The first `wanted`, which must be some. The last comes first. */
  run(wanted: number): number[] {
    const { docs, heap } = this;
    const { keys, keySign } = this.order;
    const last = docs.length - 1;
    // It starts from the better end, for the same reason as `bestEndFirst`.
    const step = this.follows(0, last) ? -1 : 1;
    let at = step > 0 ? 0 : last;
    for (; heap.length < wanted; at += step) heap.push(at);
    for (let hole = (wanted >> 1) - 1; hole >= 0; hole--) this.sink(heap[hole], hole, wanted);
    let worst = keySign * keys[heap[0]];
    let worstTie = this.tieOf(heap[0]);
    for (; at >= 0 && at <= last; at += step) {
      const key = keySign * keys[at];
      if (key > worst || (key === worst && this.tieOf(at) > worstTie) || !this.follows(heap[0], at)) continue;
      this.sink(at, 0, wanted);
      worst = keySign * keys[heap[0]];
      worstTie = this.tieOf(heap[0]);
    }
    const best: number[] = [];
    for (let size = wanted - 1; size >= 0; size--) {
      best.push(docs[heap[0]]);
      this.sink(heap[size], 0, size);
    }
    return best;
  }

  private follows(a: number, b: number): boolean {
    const { keys, keySign } = this.order;
    const difference = keys[a] === keys[b] ? 0 : keySign * (keys[a] - keys[b]) || +isNaN(keys[a]) - +isNaN(keys[b]);
    return (difference || this.tieOf(a) - this.tieOf(b)) > 0;
  }

  private tieOf(place: number): number {
    const { ties, tieSign } = this.order;
    const doc = this.docs[place];
    return tieSign * (ties === "ids" ? doc : ties === "places" ? place : ties[doc]);
  }

  private sink(place: number, hole: number, size: number): void {
    const { heap } = this;
    for (let child = 2 * hole + 1; child < size; child = 2 * hole + 1) {
      if (child + 1 < size && this.follows(heap[child + 1], heap[child])) child++;
      if (!this.follows(heap[child], place)) break;
      heap[hole] = heap[child];
      hole = child;
    }
    heap[hole] = place;
  }
}

/** As `pageOf`, without a call for the many documents that cannot get in. */
export function pageByNumber(docs: Int32Array, { offset, count }: Page, order: NumericOrder): number[] {
  const wanted = Math.min(offset + count, docs.length);
  if (wanted <= offset) return [];
  const page = new Contest(docs, order).run(wanted);
  page.length -= offset;
  return page.reverse();
}

export function numbersOf(docs: Int32Array, numbers: NumericIndex): Float64Array {
  const values = numbersFor(docs);
  for (let at = 0; at < docs.length; at++) values[at] = numbers.valueOf(docs[at]);
  return values;
}

/** What `pageOf` gives for the order `byField`, if that is a NUMERIC field which all the documents have. */
export function pageByField(
  docs: Int32Array,
  page: Page,
  { index }: IndexedField,
  descending: boolean,
): number[] | undefined {
  if (!(index instanceof NumericIndex)) return undefined;
  const keys = numbersOf(docs, index);
  if (keys.includes(NaN)) return undefined;
  const keySign = descending ? -1 : 1;
  const tieSign = keySign * keys[keys.length - 1] < keySign * keys[0] ? -1 : 1;
  return pageByNumber(docs, page, { keys, ties: "places", keySign, tieSign });
}

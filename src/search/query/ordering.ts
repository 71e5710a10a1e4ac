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

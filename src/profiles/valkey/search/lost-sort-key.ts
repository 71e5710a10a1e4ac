import { type Page, pageOf } from "../../../search/query/ordering.js";
import type { Query } from "../../../search/query/query.js";
import type { SearchIndex } from "../../../search/search-index.js";
import { type HitShape, keptFields } from "./reply.js";

/**
 * When all that a KNN or `*` must return can be had from the index, the real module takes it from there, files it
 * under identifiers, and then looks in vain for the sort key under its alias.
 */
export function losesSortKey(index: SearchIndex, { knn, filter }: Query, shape: HitShape): boolean {
  const { sortField, returned } = shape;
  if (!sortField || returned.length === 0 || (!knn && filter.kind !== "all")) return false;
  const { alias, identifier } = sortField.definition;
  return alias !== identifier && keptFields(index, shape) !== undefined;
}

/**
 * The page that it then gives of some neighbours, which is the same every time. A full sort leaves them in order of
 * distance. Sorting only up to the end of the page is a heapsort, in which equal items sink to the right.
 */
export function pageWithoutSortKeys(neighbours: Int32Array | number[], page: Page): number[] {
  const end = page.offset + page.count;
  if (end >= neighbours.length) return pageOf(neighbours, page, undefined);

  const heap = Array.from(neighbours).slice(0, end);
  const swap = (a: number, b: number): unknown => ([heap[a], heap[b]] = [heap[b], heap[a]]);
  const sink = (from: number, size: number): void => {
    for (let at = from; 2 * at + 1 < size;) swap(at, (at = Math.min(2 * at + 2, size - 1)));
  };
  for (let at = (end >> 1) - 1; at >= 0; at--) sink(at, end);
  for (let size = end - 1; size > 0; size--) {
    swap(0, size);
    sink(0, size);
  }
  return heap.slice(page.offset);
}

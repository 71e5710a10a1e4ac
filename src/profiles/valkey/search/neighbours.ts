import type { DocOrder, Page } from "../../../search/query/ordering.js";

const parentOf = (at: number): number => (at - 1) >> 1;

/**
 * A page of neighbours in another order than by distance, with the ties as the real module leaves them. A full sort
 * keeps them by distance. One that goes only to the end of the page is a heapsort, in which equals sink to the right.
 */
export function sortedNeighbours(nearestFirst: ArrayLike<number>, { offset, count }: Page, order: DocOrder): number[] {
  const docs = Array.from(nearestFirst);
  const end = offset + count;
  if (end >= docs.length) return docs.sort(order).slice(offset);

  const heap = docs.slice(0, end);
  /** The hole goes all the way down, and then back up to where the document belongs. */
  function fill(top: number, size: number, doc: number): void {
    let hole = top;
    for (let child = 2 * hole + 1; child < size; child = 2 * hole + 1) {
      if (child + 1 < size && order(heap[child + 1], heap[child]) >= 0) child++;
      heap[hole] = heap[child];
      hole = child;
    }
    for (; hole > top && order(heap[parentOf(hole)], doc) < 0; hole = parentOf(hole)) heap[hole] = heap[parentOf(hole)];
    heap[hole] = doc;
  }
  for (let top = (end >> 1) - 1; top >= 0; top--) fill(top, end, heap[top]);
  for (const doc of docs.slice(end)) if (order(doc, heap[0]) < 0) fill(0, end, doc);
  for (let size = end - 1; size > 0; size--) {
    const last = heap[size];
    heap[size] = heap[0];
    fill(0, size, last);
  }
  return heap.slice(offset);
}

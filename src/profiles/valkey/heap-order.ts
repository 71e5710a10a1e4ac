// Where the module wants only the first of many, it sorts with a heap, which has its own way with ties and with values
// that have no order. That shows wherever the input comes in a fixed order: that of a range, or of distances.
import type { Page } from "../../search/query/ordering.js";

type Order<T> = (a: T, b: T) => number;

const parentOf = (at: number): number => (at - 1) >> 1;

/** Has the item that comes last on top. */
class Heap<T> {
  constructor(
    private readonly order: Order<T>,
    private readonly items: T[] = [],
  ) {
    for (let at = (items.length >> 1) - 1; at >= 0; at--) this.fill(at, items[at]);
  }

  get top(): T {
    return this.items[0];
  }

  add(item: T): void {
    this.rise(this.items.length, 0, item);
  }

  replaceTop(item: T): void {
    this.fill(0, item);
  }

  takeTop(): T {
    const { top, items } = this;
    const last = items.pop() as T;
    if (items.length > 0) this.replaceTop(last);
    return top;
  }

  takeAll(): T[] {
    return Array.from({ length: this.items.length }, () => this.takeTop()).reverse();
  }

  /** The hole goes all the way down, to the right among equals, and then back up to where the item belongs. */
  private fill(start: number, item: T): void {
    const { items, order } = this;
    let hole = start;
    for (let child = 2 * hole + 1; child < items.length; child = 2 * hole + 1) {
      if (child + 1 < items.length && !(order(items[child + 1], items[child]) < 0)) child++;
      items[hole] = items[child];
      hole = child;
    }
    this.rise(hole, start, item);
  }

  private rise(hole: number, ceiling: number, item: T): void {
    const { items, order } = this;
    for (; hole > ceiling && order(items[parentOf(hole)], item) < 0; hole = parentOf(hole))
      items[hole] = items[parentOf(hole)];
    items[hole] = item;
  }
}

/** As FT.SEARCH sorts. Only if the page reaches the end do ties keep their order. */
export function sortedPage<T>(all: ArrayLike<T>, { offset, count }: Page, order: Order<T>): T[] {
  const items = Array.from(all);
  const end = offset + count;
  if (end >= items.length) return items.sort(order).slice(offset);
  const heap = new Heap(order, items.slice(0, end));
  for (const item of items.slice(end)) if (order(item, heap.top) < 0) heap.replaceTop(item);
  return heap.takeAll().slice(offset);
}

/** As FT.AGGREGATE sorts more rows than it keeps: each enters the heap, and then the last leaves it. */
export function firstSorted<T>(items: readonly T[], count: number, order: Order<T>): T[] {
  const heap = new Heap(order);
  for (const [at, item] of items.entries()) {
    heap.add(item);
    if (at >= count) heap.takeTop();
  }
  return heap.takeAll();
}

/** Beyond so many, the engine's faster sorts take over, and leave ties in an order of their own. */
export const MOST_SORTED_ALIKE = 100;

import type { Neighbour } from "./contract.js";

/** A distance that can be compared: NaN comes last. */
export const rank = (distance: number): number => (Number.isNaN(distance) ? Infinity : distance);

const isBefore = (distance: number, slot: number, other: Neighbour): boolean =>
  distance < other.distance || (distance === other.distance && slot < other.slot);

/** Keeps the `capacity` nearest of the slots that it is offered; among equals, the lowest slots. */
export class Shortlist {
  /** Nothing farther than this can get in. */
  bound: number;
  /** A binary heap with the farthest on top. */
  private readonly heap: Neighbour[] = [];

  constructor(
    private readonly capacity: number,
    radius = Infinity,
  ) {
    this.bound = radius;
  }

  offer(measured: number, slot: number): void {
    const { heap, capacity } = this;
    const distance = rank(measured);
    if (distance > this.bound || capacity === 0) return;
    if (heap.length < capacity) this.rise({ slot, distance });
    else if (isBefore(distance, slot, heap[0])) this.sink({ slot, distance });
    if (heap.length === capacity) this.bound = heap[0].distance;
  }

  /** Empties the list, nearest first. */
  drain(): Neighbour[] {
    const { heap } = this;
    const found: Neighbour[] = [];
    for (let last = heap.pop(); last; last = heap.pop()) {
      found.push(heap.length > 0 ? heap[0] : last);
      if (heap.length > 0) this.sink(last);
    }
    return found.reverse();
  }

  /** Adds at the bottom. */
  private rise(entry: Neighbour): void {
    const { heap } = this;
    let hole = heap.length;
    while (hole > 0 && !isBefore(entry.distance, entry.slot, heap[(hole - 1) >> 1])) {
      heap[hole] = heap[(hole - 1) >> 1];
      hole = (hole - 1) >> 1;
    }
    heap[hole] = entry;
  }

  /** Replaces the top. */
  private sink(entry: Neighbour): void {
    const { heap } = this;
    let hole = 0;
    for (let child = 1; child < heap.length; child = 2 * hole + 1) {
      if (child + 1 < heap.length && isBefore(heap[child].distance, heap[child].slot, heap[child + 1])) child++;
      if (!isBefore(entry.distance, entry.slot, heap[child])) break;
      heap[hole] = heap[child];
      hole = child;
    }
    heap[hole] = entry;
  }
}

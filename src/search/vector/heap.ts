import type { Neighbour } from "./contract.js";

/** Slots by priority, the highest on top; among equals, the highest slot. */
export class SlotHeap {
  size = 0;
  private readonly priorities: number[] = [];
  private readonly slots: number[] = [];

  get topPriority(): number {
    return this.priorities[0];
  }

  get topSlot(): number {
    return this.slots[0];
  }

  push(priority: number, slot: number): void {
    let hole = this.size++;
    while (hole > 0) {
      const parent = (hole - 1) >> 1;
      if (this.outranks(parent, priority, slot)) break;
      this.put(hole, this.priorities[parent], this.slots[parent]);
      hole = parent;
    }
    this.put(hole, priority, slot);
  }

  pop(): void {
    const last = --this.size;
    this.replaceTop(this.priorities[last], this.slots[last]);
  }

  protected replaceTop(priority: number, slot: number): void {
    const { priorities, slots, size } = this;
    let hole = 0;
    for (let child = 1; child < size; child = 2 * hole + 1) {
      if (child + 1 < size && this.outranks(child + 1, priorities[child], slots[child])) child++;
      if (!this.outranks(child, priority, slot)) break;
      this.put(hole, priorities[child], slots[child]);
      hole = child;
    }
    this.put(hole, priority, slot);
  }

  protected outranks(position: number, priority: number, slot: number): boolean {
    const own = this.priorities[position];
    return own > priority || (own === priority && this.slots[position] > slot);
  }

  private put(position: number, priority: number, slot: number): void {
    this.priorities[position] = priority;
    this.slots[position] = slot;
  }
}

/** Keeps the `capacity` nearest of the slots that it is offered. */
export class Shortlist extends SlotHeap {
  /** Nothing farther than this can get in. */
  bound: number;

  constructor(
    private readonly capacity: number,
    radius = Infinity,
  ) {
    super();
    this.bound = radius;
  }

  offer(distance: number, slot: number): void {
    if (distance > this.bound) return;
    if (this.size < this.capacity) this.push(distance, slot);
    else if (this.outranks(0, distance, slot)) this.replaceTop(distance, slot);
    else return;
    if (this.size === this.capacity) this.bound = this.topPriority;
  }

  /** Empties the list, nearest first. */
  drain(): Neighbour[] {
    const found: Neighbour[] = [];
    for (; this.size > 0; this.pop()) found.push({ slot: this.topSlot, distance: this.topPriority });
    return found.reverse();
  }
}

import type { Neighbour } from "./contract.js";

const FOLLOWED = 1;
const ACCEPTED = 2;
const FLAG_BITS = 2;

/**
 * What a walk has found, nearest first: up to `width` accepted slots, and the others that lie among them.
 * At the usual widths one sorted array is faster than the customary pair of heaps.
 */
export class Beam {
  size = 0;
  /** Nothing at this distance or beyond can get in. NaN while there is room, even for infinity. */
  bound = NaN;
  private room = 0;
  /** Every entry before this one has had its links followed. */
  private cursor = 0;
  /** Two cells for each entry, so that one copy makes way: the distance, then the slot with its flags. */
  private cells = new Float64Array(8);

  reset(width: number): void {
    this.size = this.cursor = 0;
    this.bound = NaN;
    this.room = width;
  }

  /** Returns the position that the slot took. */
  insert(distance: number, slot: number, accepted: boolean): number {
    if (2 * this.size === this.cells.length) this.grow();
    const { cells, size } = this;
    let at = 0;
    // A binary search with a mask in place of the branch, which could not be predicted.
    for (let span = size; span > 0; span >>= 1) {
      at += ((span + 1) >> 1) & -Number(cells[2 * (at + (span >> 1))] <= distance);
    }
    cells.copyWithin(2 * at + 2, 2 * at, 2 * size);
    cells[2 * at] = distance;
    cells[2 * at + 1] = (slot << FLAG_BITS) | (accepted ? ACCEPTED : 0);
    this.size++;
    this.cursor = Math.min(this.cursor, at);
    if (accepted && --this.room <= 0) this.trim();
    return at;
  }

  /** The nearest slot whose links have not been followed yet, or else -1. */
  follow(): number {
    while (this.cursor < this.size && this.entry(this.cursor) & FOLLOWED) this.cursor++;
    if (this.cursor >= this.size) return -1;
    this.cells[2 * this.cursor + 1] += FOLLOWED;
    return this.entry(this.cursor) >> FLAG_BITS;
  }

  accepted(): Neighbour[] {
    const found: Neighbour[] = [];
    for (let at = 0; at < this.size; at++) {
      const entry = this.entry(at);
      if (entry & ACCEPTED) found.push({ slot: entry >> FLAG_BITS, distance: this.cells[2 * at] });
    }
    return found;
  }

  private entry(at: number): number {
    return this.cells[2 * at + 1];
  }

  private grow(): void {
    const grown = new Float64Array(2 * this.cells.length);
    grown.set(this.cells);
    this.cells = grown;
  }

  /** Drops everything after the last accepted slot that there is room for. */
  private trim(): void {
    for (; ; this.size--) {
      if (!(this.entry(this.size - 1) & ACCEPTED)) continue;
      if (this.room === 0) break;
      this.room++;
    }
    this.bound = this.cells[2 * (this.size - 1)];
  }
}

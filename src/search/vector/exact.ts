import type { Bytes } from "../../base/bytes.js";
import { StructuredError } from "../../base/errors.js";
import { lazy } from "../../base/lazy.js";
import type { NearestOptions, Neighbour, SlotFilter, VectorIndex, VectorSpec } from "./contract.js";
import { Shortlist } from "./shortlist.js";
import { QUERY, Space } from "./space.js";

/** Holds the vectors and answers by measuring every one. FLAT and HNSW each add a short cut to this. */
export class ExactIndex implements VectorIndex {
  /** Made by the first write, so that an empty index costs no WebAssembly memory. */
  protected readonly space = lazy(() => new Space(this.spec));
  private readonly inUse: boolean[] = [];
  private readonly freeSlots: number[] = [];

  constructor(protected readonly spec: VectorSpec) {}

  get size(): number {
    return this.inUse.length - this.freeSlots.length;
  }

  get memoryBytes(): number {
    return this.size === 0 ? 0 : this.size * this.space().stride;
  }

  add(vector: Bytes): number {
    const slot = this.freeSlots.at(-1) ?? this.inUse.length;
    this.space().write(slot, vector);
    this.freeSlots.pop();
    this.inUse[slot] = true;
    try {
      this.added(slot);
    } catch (error) {
      this.remove(slot);
      throw error;
    }
    return slot;
  }

  remove(slot: number): void {
    if (!this.inUse[slot]) throw new StructuredError("vector slot is not in use", { slot });
    this.inUse[slot] = false;
    this.freeSlots.push(slot);
  }

  nearest(query: Bytes, k: number, { accept }: NearestOptions = {}): Neighbour[] {
    return this.answer(query, () => this.scan(new Shortlist(k), accept));
  }

  nearestAmong(query: Bytes, k: number, slots: ArrayLike<number>): Neighbour[] {
    return this.answer(query, (space) => {
      const best = new Shortlist(k);
      for (let i = 0; i < slots.length; i++) best.offer(space.distance(QUERY, slots[i]), slots[i]);
      return best.drain();
    });
  }

  within(query: Bytes, radius: number): Neighbour[] {
    const found = this.answer(query, () => this.scan(new Shortlist(Infinity, radius)));
    return found.filter(({ distance }) => distance <= radius);
  }

  /** Enters a new vector into the short cut. It may find no memory for that. */
  protected added(_slot: number): void {}

  /** Runs `search` with the query in place, and brings back any NaN that was ranked as infinity. */
  protected answer(query: Bytes, search: (space: Space) => Neighbour[]): Neighbour[] {
    if (this.size === 0) return [];
    const space = this.space();
    space.write(QUERY, query);
    return search(space).map((found) =>
      found.distance < Infinity ? found : { slot: found.slot, distance: space.distance(QUERY, found.slot) },
    );
  }

  /** Visits at least those slots, in use or not, that could get into `best`. */
  protected forEachCandidate(_best: Shortlist, visit: (slot: number) => void): void {
    for (let slot = 0; slot < this.inUse.length; slot++) visit(slot);
  }

  protected scan(best: Shortlist, accept?: SlotFilter): Neighbour[] {
    const space = this.space();
    this.forEachCandidate(best, (slot) => {
      if (this.inUse[slot] && (!accept || accept(slot))) best.offer(space.distance(QUERY, slot), slot);
    });
    return best.drain();
  }
}

import type { Bytes } from "../../base/bytes.js";
import { StructuredError } from "../../base/errors.js";
import { lazy } from "../../base/lazy.js";
import type { NearestOptions, Neighbour, SlotFilter, VectorIndex, VectorSpec } from "./contract.js";
import { Shortlist } from "./shortlist.js";
import { QUERY, Space } from "./space.js";

/** A scan's batches grow, since each lets the next be screened against a tighter bound. */
const FIRST_BATCH = 16;
const LARGEST_BATCH = 512;

/** Holds the vectors and answers by going through every one, as FLAT does. HNSW adds a short cut to this. */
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
    return this.size === 0 ? 0 : this.size * this.space().bytesPerVector;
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
    return this.answer(query, () => this.scan(new Shortlist(k), undefined, accept));
  }

  nearestAmong(query: Bytes, k: number, slots: ArrayLike<number>): Neighbour[] {
    return this.answer(query, () => this.scan(new Shortlist(k), slots));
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

  /** Without `slots`, goes through all. */
  protected scan(best: Shortlist, slots?: ArrayLike<number>, accept?: SlotFilter): Neighbour[] {
    const space = this.space();
    const { batch } = space;
    const total = (slots ?? this.inUse).length;
    space.aimAt(QUERY);
    for (let done = 0; done < total;) {
      const count = Math.min(Math.max(FIRST_BATCH, done), LARGEST_BATCH, total - done);
      if (slots) for (let at = 0; at < count; at++) batch[at] = slots[done + at];
      const kept = slots ? space.measureWithin(count, best.bound) : space.measureFrom(done, count, best.bound);
      done += count;
      for (let at = 0; at < kept; at++)
        if (this.inUse[batch[at]] && (!accept || accept(batch[at]))) best.offer(space.measured(at), batch[at]);
    }
    return best.drain();
  }
}

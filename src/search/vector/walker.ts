import { Beam } from "./beam.js";
import type { Neighbour, SlotFilter } from "./contract.js";
import { rank } from "./shortlist.js";
import type { Links } from "./links.js";
import { QUERY, type Space } from "./space.js";

/** The share of EF_CONSTRUCTION that an insertion spends on steps in a row that find it no nearer neighbour. */
const PATIENCE = 1 / 8;

/** A wider beam, for a huge `ef` or a filter that few pass, spends its time on keeping order: a scan is quicker. */
const WIDEST_BEAM = 2048;

const LAST_MARK = 255;

/** Best-first walks through a layer, towards the vector in slot `origin`. */
export class Walker {
  /** A slot has been reached if it bears the current mark, so a new walk has nothing to clear. */
  private marks = new Uint8Array(0);
  private mark = 0;
  private readonly beam = new Beam();
  private readonly fresh: number[] = [];

  constructor(private readonly space: Space) {}

  /** Up to `ef` accepted members near the query, or none if the walk gives up. It passes through the others. */
  search(links: Links, start: number, ef: number, accept?: SlotFilter): Neighbour[] {
    const { beam } = this;
    this.begin(links, QUERY, start, ef, accept);
    for (let slot = beam.follow(); slot >= 0; slot = beam.follow()) {
      if (beam.size > WIDEST_BEAM) return [];
      this.step(links, QUERY, slot, accept);
    }
    return beam.accepted();
  }

  /** Up to `ef` members. It ends early once the nearest `wanted` have settled, as the rest would change little. */
  explore(links: Links, origin: number, start: number, ef: number, wanted: number): Neighbour[] {
    const { beam } = this;
    const patience = Math.max(wanted, ef * PATIENCE);
    this.begin(links, origin, start, Math.min(ef, WIDEST_BEAM));
    for (let slot = beam.follow(), idle = 0; slot >= 0 && idle < patience; slot = beam.follow()) {
      idle = this.step(links, origin, slot) < wanted ? 0 : idle + 1;
    }
    return beam.accepted();
  }

  private begin(links: Links, origin: number, start: number, ef: number, accept?: SlotFilter): void {
    if (this.marks.length < links.end) this.marks = new Uint8Array(2 * links.end);
    if (this.mark === LAST_MARK) this.marks.fill(0);
    this.mark = (this.mark % LAST_MARK) + 1;
    this.marks[start] = this.mark;
    this.beam.reset(ef);
    this.beam.insert(rank(this.space.distance(origin, start)), start, !accept || accept(start));
  }

  /** Offers the beam the targets of `from` that are new to this walk. Returns the best position that any of them took. */
  private step({ rows, rowLength }: Links, origin: number, from: number, accept?: SlotFilter): number {
    const { marks, mark, fresh, beam } = this;
    let count = 0;
    const row = from * rowLength;
    for (let i = rows[row]; i > 0; i--) {
      const slot = rows[row + i];
      fresh[count] = slot;
      // Adds 1 if the marks differ. A branch here would often be mispredicted.
      count += ((marks[slot] ^ mark) + LAST_MARK) >> 8;
      marks[slot] = mark;
    }
    const distances = this.space.measure(origin, fresh, count);
    let best = beam.size;
    for (let i = 0; i < count; i++) {
      const distance = rank(distances[i]);
      if (distance >= beam.bound) continue;
      best = Math.min(best, beam.insert(distance, fresh[i], !accept || accept(fresh[i])));
    }
    return best;
  }
}

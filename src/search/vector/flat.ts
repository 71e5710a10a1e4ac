import { ExactIndex } from "./exact.js";
import type { Shortlist } from "./shortlist.js";
import { Sketches } from "./sketches.js";
import { QUERY } from "./space.js";

/** A smaller index is not worth a second WebAssembly memory. */
const FIRST_SKETCHED_SLOT = 256;

/** Answers exactly, but measures only the vectors that their sketches cannot rule out. */
export class FlatIndex extends ExactIndex {
  private sketches?: Sketches;

  override get memoryBytes(): number {
    return super.memoryBytes + this.size * (this.sketches?.bytesPerVector ?? 0);
  }

  protected override forEachCandidate(best: Shortlist, visit: (slot: number) => void): void {
    if (this.sketches) this.sketches.screen(this.space().vector(QUERY), best, visit);
    else super.forEachCandidate(best, visit);
  }

  protected override added(slot: number): void {
    if (this.sketches) return this.sketches.set(slot, this.space().vector(slot));
    if (slot < FIRST_SKETCHED_SLOT) return;
    const sketches = new Sketches(this.spec);
    for (let each = 0; each <= slot; each++) sketches.set(each, this.space().vector(each));
    this.sketches = sketches;
  }
}

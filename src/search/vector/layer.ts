import type { Neighbour } from "./contract.js";
import { Links } from "./links.js";
import { Shortlist } from "./shortlist.js";
import type { Space } from "./space.js";

/** One level of an HNSW graph. It decides which of its members link to which. */
export class Layer {
  readonly links: Links;
  /** A member, from which a walk can start. */
  entry = 0;

  constructor(
    private readonly space: Space,
    /** How many links a new member makes. */
    private readonly newLinks: number,
    private readonly maxLinks: number,
  ) {
    this.links = new Links(space.arena, maxLinks + 1);
  }

  /** `nearby` are members, nearest first. If it is rough, it chooses links by estimates. */
  insert(slot: number, nearby: readonly Neighbour[], isRough: boolean): void {
    if (this.links.members === 0) this.entry = slot;
    this.links.join(slot);
    for (const other of this.spreadOut(nearby, this.newLinks, isRough)) {
      this.link(slot, other, isRough);
      this.link(other, slot, isRough);
    }
  }

  /**
   * Bridges the gap, so that walks which led through the slot still arrive: each source gets a link to one of the
   * targets, and each target gets one from another target.
   *
   *     s1 ─┐     ┌─> t1         s1 ──> t1
   *         ├─> x ┤         =>          ⇅
   *     s2 ─┘     └─> t2         s2 ──> t2
   */
  remove(slot: number): void {
    const { links } = this;
    const targets = links.targetsOf(slot);
    const sources = links.sourcesOf(slot);
    links.leave(slot);
    if (this.entry === slot) this.entry = targets[0] ?? links.anyMember();

    for (const source of sources) {
      const target = this.nearestStranger(source, targets, links.targetsOf(source));
      if (target !== undefined) this.link(source, target);
    }
    for (const target of targets) {
      const source = this.nearestStranger(target, targets, links.sourcesOf(target));
      if (source !== undefined) this.link(source, target);
    }
  }

  private nearestStranger(slot: number, candidates: number[], known: number[]): number | undefined {
    const strangers = candidates.filter((other) => other !== slot && !known.includes(other));
    return this.nearestOf(slot, strangers, 1)[0]?.slot;
  }

  private nearestOf(slot: number, others: number[], count: number, isRough = false): Neighbour[] {
    this.space.measure(slot, others, others.length, isRough);
    const best = new Shortlist(count);
    for (let i = 0; i < others.length; i++) best.offer(this.space.measured(i), others[i]);
    return best.drain();
  }

  /** Passes over a candidate that is nearer to one already chosen, so that links lead in different directions. */
  private spreadOut(candidates: readonly Neighbour[], limit: number, isRough: boolean): number[] {
    const chosen: number[] = [];
    const left = candidates.slice();
    const slots = left.map(({ slot }) => slot);
    for (let count = left.length; count > 0 && chosen.push(slots[0]) < limit;) {
      this.space.measure(slots[0], slots, count, isRough);
      let kept = 0;
      for (let at = 1; at < count; at++) {
        if (this.space.measured(at) < left[at].distance) continue;
        slots[kept] = slots[at];
        left[kept++] = left[at];
      }
      count = kept;
    }
    return chosen;
  }

  private link(from: number, to: number, isRough = false): void {
    if (this.links.link(from, to) > this.maxLinks) this.prune(from, isRough);
  }

  private prune(slot: number, isRough: boolean): void {
    const targets = this.links.targetsOf(slot);
    const kept = this.spreadOut(this.nearestOf(slot, targets, Infinity, isRough), this.maxLinks, isRough);
    for (const target of targets) if (!kept.includes(target)) this.links.unlink(slot, target);
  }
}

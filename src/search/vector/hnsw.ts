import type { Bytes } from "../../base/bytes.js";
import { lazy } from "../../base/lazy.js";
import type { NearestOptions, Neighbour, SlotFilter } from "./contract.js";
import { ExactIndex } from "./exact.js";
import { Graph, type Surroundings, TOLERATED_ERROR } from "./graph.js";
import { Shortlist } from "./shortlist.js";
import { QUERY } from "./space.js";

/** Up to this size a scan is as quick as a walk, and spares small tests an approximate answer. */
const LARGEST_SCANNED = 128;

/** Answers by walking a graph, or exactly if there is no WebAssembly memory for the walks. */
export class HnswIndex extends ExactIndex {
  private readonly graph = lazy(() => new Graph(this.space(), this.spec));
  /**
   * Slots with equal vectors share a set, and only the first of them is in the graph.
   * Were they all in it, they would spend their links on each other and trap every walk.
   */
  private readonly copies = new Map<number, Set<number>>();

  override get memoryBytes(): number {
    return super.memoryBytes + (this.size > 0 && this.hasGraph ? this.graph().memoryBytes : 0);
  }

  private get hasGraph(): boolean {
    return this.space().isCompiled;
  }

  protected override added(slot: number): void {
    if (!this.hasGraph) return;
    const surroundings = this.graph().survey(slot);
    const original = this.findEqual(slot, surroundings);
    if (original === undefined) return this.graph().insert(slot, surroundings);
    const equals = this.copies.get(original) ?? new Set([original]);
    this.copies.set(original, equals).set(slot, equals.add(slot));
  }

  override remove(slot: number): void {
    super.remove(slot);
    if (!this.hasGraph) return;
    const graph = this.graph();
    graph.remove(slot);
    const equals = this.copies.get(slot);
    if (!equals) return;
    const [first, second] = equals;
    equals.delete(slot);
    this.copies.delete(slot);
    if (slot === first && second !== undefined) graph.insert(second, graph.survey(second));
  }

  override nearest(query: Bytes, k: number, options: NearestOptions = {}): Neighbour[] {
    const ef = Math.max(options.ef ?? this.spec.efRuntime, k, 1);
    if (this.size <= Math.max(ef, LARGEST_SCANNED) || !this.hasGraph) return super.nearest(query, k, options);
    const found = this.answer(query, () => this.walk(k, ef, options.accept));
    // The walk gave up, or it cannot reach every member: pruning may take the last link to one.
    return found.length < k ? super.nearest(query, k, options) : found;
  }

  private walk(k: number, ef: number, accept?: SlotFilter): Neighbour[] {
    const acceptAnyCopy = accept && ((slot: number) => this.acceptedCopies(slot, 1, accept).length > 0);
    const best = new Shortlist(k);
    const acceptMember = this.copies.size > 0 ? acceptAnyCopy : accept;
    const members = this.walkRoughly(k, ef, acceptMember) ?? this.graph().search(ef, false, acceptMember);
    for (const { slot, distance } of members) {
      if (distance > best.bound) break;
      for (const copy of this.acceptedCopies(slot, k, accept)) best.offer(distance, copy);
    }
    return best.drain();
  }

  /**
   * Goes by estimates, and then measures the nearest members that it has found. It gives nothing if there is little to
   * choose from, or if the estimates prove too coarse to tell the members apart.
   */
  private walkRoughly(k: number, ef: number, accept?: SlotFilter): Neighbour[] | undefined {
    const space = this.space();
    space.aimAt(QUERY);
    if (ef < 2 * k || !space.favoursEstimates) return undefined;
    const found = this.graph().search(ef, true, accept);
    if (found.length < ef) return undefined;
    const slots = found.map(({ slot }) => slot);
    const nearest = this.scan(new Shortlist(k), slots);
    const tolerance = (found[ef - 1].distance - found[k - 1].distance) * TOLERATED_ERROR;
    const isClose = ({ slot, distance }: Neighbour): boolean =>
      Math.abs(distance - found[slots.indexOf(slot)].distance) < tolerance;
    return nearest.every(isClose) ? nearest : undefined;
  }

  private acceptedCopies(slot: number, limit: number, accept?: SlotFilter): number[] {
    const accepted: number[] = [];
    for (const copy of this.copies.get(slot) ?? [slot]) {
      if ((!accept || accept(copy)) && accepted.push(copy) >= limit) break;
    }
    return accepted;
  }

  private findEqual(slot: number, { levels: [nearby], isRough }: Surroundings): number | undefined {
    const space = this.space();
    const own = isRough ? space.estimate(slot, slot) : space.distance(slot, slot);
    return nearby.find((other) => other.distance === own && space.areEqual(slot, other.slot))?.slot;
  }
}

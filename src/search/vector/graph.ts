import { seededRandom } from "../../base/random.js";
import type { Neighbour, SlotFilter, VectorSpec } from "./contract.js";
import { Layer } from "./layer.js";
import { BATCH_SIZE, QUERY, type Space } from "./space.js";
import { Walker } from "./walker.js";

/** With M = 1 the levels would never thin out. */
const SMALLEST_M = 2;

/** A member's links, and one too many, are measured in one batch. */
const LARGEST_M = BATCH_SIZE / 2 - 1;

/** The paper descends with 1, which often ends in the wrong cluster when clusters are written one after another. */
const DESCENT_EF = 8;

/** How far an estimate may be off, as a share of the distances that it has to tell apart. */
export const TOLERATED_ERROR = 1 / 4;

export interface Surroundings {
  /** For each level that a new member will join, from the bottom up, the members nearest to it. */
  readonly levels: readonly Neighbour[][];
  /** Whether the distances are estimates. */
  readonly isRough: boolean;
}

/** A hierarchical navigable small world (Malkov and Yashunin, 2016): each layer holds one in M of the layer below. */
export class Graph {
  /** From the bottom up. Those from `height` on are empty, and kept for their room in the arena. */
  private readonly layers: Layer[] = [];
  private height = 0;
  private readonly random = seededRandom(1);
  private readonly m: number;
  private readonly efConstruction: number;
  private readonly walker: Walker;
  /** Under IP the longest vectors are nearest to all, and small errors in choosing links cost much recall. */
  private readonly mayBuildRoughly: boolean;

  constructor(
    private readonly space: Space,
    spec: VectorSpec,
  ) {
    this.walker = new Walker(space);
    this.mayBuildRoughly = spec.metric !== "IP";
    this.m = Math.min(Math.max(spec.m, SMALLEST_M), LARGEST_M);
    this.efConstruction = Math.max(spec.efConstruction, this.m);
  }

  get memoryBytes(): number {
    return this.layers.reduce((sum, layer) => sum + layer.links.memoryBytes, 0);
  }

  /** Draws the level of a slot that is about to be inserted, and finds its place. */
  survey(slot: number): Surroundings {
    let height = 1;
    while (this.random() < 1 / this.m) height++;
    this.space.aimAt(slot);
    if (this.mayBuildRoughly && this.space.favoursEstimates && this.layers[0]?.links.members > this.efConstruction) {
      const levels = this.explore(slot, height, true);
      if (this.areFineEnough(slot, levels[0])) return { levels, isRough: true };
    }
    return { levels: this.explore(slot, height, false), isRough: false };
  }

  insert(slot: number, { levels, isRough }: Surroundings): void {
    levels.forEach((nearby, level) => {
      this.layers[level] ??= new Layer(this.space, this.m, level === 0 ? 2 * this.m : this.m);
      this.layers[level].insert(slot, nearby, isRough);
      this.height = Math.max(this.height, level + 1);
    });
  }

  remove(slot: number): void {
    for (const layer of this.layers) if (layer.links.has(slot)) layer.remove(slot);
    while (this.height > 0 && this.layers[this.height - 1].links.members === 0) this.height--;
  }

  /** Up to `ef` members near the query, nearest first: by estimate, if it is rough. The graph must not be empty. */
  search(ef: number, isRough: boolean, accept?: SlotFilter): Neighbour[] {
    return this.walker.search(this.layers[0].links, this.descend(QUERY, 0, isRough), ef, isRough, accept);
  }

  private explore(slot: number, height: number, isRough: boolean): Neighbour[][] {
    const { walker, layers, efConstruction, m } = this;
    const levels = Array.from({ length: height }, (): Neighbour[] => []);
    const top = Math.min(height, this.height) - 1;
    if (top < 0) return levels;
    let start = this.descend(slot, top, isRough);
    for (let level = top; level >= 0; level--) {
      levels[level] = walker.explore(layers[level].links, slot, start, efConstruction, m, isRough);
      start = levels[level][0].slot;
    }
    return levels;
  }

  /** Whether the estimates tell the first M apart, as their distances show. */
  private areFineEnough(slot: number, nearby: readonly Neighbour[]): boolean {
    const { space, m } = this;
    if (nearby.length < m) return false;
    const nearest = nearby.slice(0, m);
    const tolerance = (nearest[m - 1].distance - nearest[0].distance) * TOLERATED_ERROR;
    space.measure(
      slot,
      nearest.map((member) => member.slot),
    );
    return nearest.every(({ distance }, at) => Math.abs(space.measured(at) - distance) < tolerance);
  }

  /** Goes through the layers above `level`, to find where to start on that one. */
  private descend(origin: number, level: number, isRough: boolean): number {
    let start = this.layers[this.height - 1].entry;
    for (let above = this.height - 1; above > level; above--) {
      start = this.walker.explore(this.layers[above].links, origin, start, DESCENT_EF, DESCENT_EF, isRough)[0].slot;
    }
    return start;
  }
}

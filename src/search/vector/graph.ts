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

/** For each level that a new member will join, from the bottom up, the members nearest to it. */
export type Surroundings = readonly Neighbour[][];

/** A hierarchical navigable small world (Malkov and Yashunin, 2016): each layer holds one in M of the layer below. */
export class Graph {
  /** From the bottom up. Those from `height` on are empty, and kept for their room in the arena. */
  private readonly layers: Layer[] = [];
  private height = 0;
  private readonly random = seededRandom(1);
  private readonly m: number;
  private readonly efConstruction: number;
  private readonly walker: Walker;

  constructor(
    private readonly space: Space,
    spec: VectorSpec,
  ) {
    this.walker = new Walker(space);
    this.m = Math.min(Math.max(spec.m, SMALLEST_M), LARGEST_M);
    this.efConstruction = Math.max(spec.efConstruction, this.m);
  }

  get memoryBytes(): number {
    return this.layers.reduce((sum, layer) => sum + layer.links.memoryBytes, 0);
  }

  /** Draws the level of a slot that is about to be inserted, and finds its place. */
  survey(slot: number): Surroundings {
    const surroundings: Neighbour[][] = [[]];
    while (this.random() < 1 / this.m) surroundings.push([]);
    const top = Math.min(surroundings.length, this.height) - 1;
    if (top < 0) return surroundings;
    let start = this.descend(slot, top);
    for (let level = top; level >= 0; level--) {
      surroundings[level] = this.walker.explore(this.layers[level].links, slot, start, this.efConstruction, this.m);
      start = surroundings[level][0].slot;
    }
    return surroundings;
  }

  insert(slot: number, surroundings: Surroundings): void {
    surroundings.forEach((nearby, level) => {
      this.layers[level] ??= new Layer(this.space, this.m, level === 0 ? 2 * this.m : this.m);
      this.layers[level].insert(slot, nearby);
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

  /** Goes through the layers above `level`, to find where to start on that one. */
  private descend(origin: number, level: number, isRough = false): number {
    let start = this.layers[this.height - 1].entry;
    for (let above = this.height - 1; above > level; above--) {
      start = this.walker.explore(this.layers[above].links, origin, start, DESCENT_EF, DESCENT_EF, isRough)[0].slot;
    }
    return start;
  }
}

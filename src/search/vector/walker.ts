import type { Region } from "./arena.js";
import type { Neighbour, SlotFilter } from "./contract.js";
import type { Links } from "./links.js";
import { BEAM, QUERY, type Space } from "./space.js";
import binary from "./walker.wat";
import { kernelFactory } from "./wasm.js";

/** The share of EF_CONSTRUCTION that an insertion spends on steps in a row that find it no nearer neighbour. */
const PATIENCE = 1 / 8;
const ENDLESS = 2 ** 31 - 1;

/** A wider beam, for a huge `ef` or a filter that few pass, spends its time on keeping order: a scan is quicker. */
const WIDEST_BEAM = 2048;

/** The space has room for the widest beam and one batch more. */
const LAYOUT = { beam: BEAM, widest: WIDEST_BEAM };
const ENTRY_BYTES = 16;

const LAST_MARK = 255;

const createKernel = kernelFactory<{ walk: (...args: number[]) => number }>(binary);

interface Walk {
  /** How many accepted slots to find. */
  readonly width: number;
  /** It ends after `patience` steps in a row that change nothing among the nearest `wanted`. */
  readonly wanted: number;
  readonly patience: number;
  readonly accept: SlotFilter | undefined;
  /** Whether it goes by estimates. */
  readonly isRough: boolean;
}

/** Best-first walks through a layer, towards the vector in slot `origin`. */
export class Walker {
  /** A byte for each slot. One has been reached if it bears the current mark, so a new walk has nothing to clear. */
  private readonly marks: Region;
  private mark = 0;
  private accept: SlotFilter | undefined;
  private readonly kernel: ReturnType<typeof createKernel>;

  constructor(private readonly space: Space) {
    this.marks = space.arena.addRegion();
    const accepts = (slot: number): number => Number(this.accept?.(slot));
    this.kernel = createKernel({ space: space.imports, walker: { ...LAYOUT, accepts } });
  }

  /** Up to `ef` accepted members near the query, or none if the walk gives up. It passes through the others. */
  search(links: Links, start: number, ef: number, isRough: boolean, accept?: SlotFilter): Neighbour[] {
    const width = Math.min(ef, ENDLESS);
    return this.walk(links, QUERY, start, { width, wanted: 0, patience: ENDLESS, accept, isRough });
  }

  /** Up to `ef` members. It ends early once the nearest `wanted` have settled, as the rest would change little. */
  explore(links: Links, origin: number, start: number, ef: number, wanted: number, isRough: boolean): Neighbour[] {
    const patience = Math.min(Math.max(wanted, Math.ceil(ef * PATIENCE)), ENDLESS);
    const width = Math.min(ef, WIDEST_BEAM);
    return this.walk(links, origin, start, { width, wanted, patience, accept: undefined, isRough });
  }

  private walk(links: Links, origin: number, start: number, walk: Walk): Neighbour[] {
    const { width, wanted, patience, accept, isRough } = walk;
    const { space, marks } = this;
    space.arena.reserve(marks, links.end);
    if (this.mark === LAST_MARK) space.arena.views.bytes.fill(0, marks.start, marks.start + marks.bytes);
    this.mark = (this.mark % LAST_MARK) + 1;
    this.accept = accept;
    space.aimAt(origin);
    // prettier-ignore
    const length = this.kernel.walk(
      origin, start, links.rows.start, links.rowBytes, marks.start, this.mark,
      width, Number(accept !== undefined), wanted, patience, Number(isRough),
    );
    this.accept = undefined;
    return this.accepted(length);
  }

  private accepted(length: number): Neighbour[] {
    const { doubles, cells, bytes } = this.space.arena.views;
    const found: Neighbour[] = [];
    for (let at = LAYOUT.beam; at < LAYOUT.beam + length * ENTRY_BYTES; at += ENTRY_BYTES)
      if (bytes[at + 12] === 1) found.push({ slot: cells[(at + 8) >> 2], distance: doubles[at >> 3] });
    return found;
  }
}

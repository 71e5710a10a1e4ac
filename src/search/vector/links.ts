import type { Arena, Region } from "./arena.js";

/** Stands for the sources of a slot that is not a member. Never written to. */
const ABSENT: number[] = [];

/** Estimates of what V8 spends on an array of sources, and on each entry with its spare room. */
const ARRAY_BYTES = 56;
const ENTRY_BYTES = 12;

/** Directed links between slots, which can be followed either way. */
export class Links {
  /** One row for each slot: a count, then that many targets. A walk finds them with a single cache miss. */
  readonly rows: Region;
  readonly rowBytes: number;
  members = 0;
  private count = 0;
  private readonly sources: number[][] = [];

  constructor(
    private readonly arena: Arena,
    maxTargets: number,
  ) {
    this.rows = arena.addRegion();
    this.rowBytes = (1 + maxTargets) * Int32Array.BYTES_PER_ELEMENT;
  }

  /** Every member is a slot below this. */
  get end(): number {
    return this.sources.length;
  }

  get memoryBytes(): number {
    return this.members * (this.rowBytes + ARRAY_BYTES) + this.count * ENTRY_BYTES;
  }

  has(slot: number): boolean {
    return slot < this.end && this.sources[slot] !== ABSENT;
  }

  anyMember(): number {
    return this.sources.findIndex((sources) => sources !== ABSENT);
  }

  targetsOf(slot: number): number[] {
    const { cells } = this.arena.views;
    const row = this.rowOf(slot);
    const targets: number[] = [];
    for (let i = 1; i <= cells[row]; i++) targets.push(cells[row + i]);
    return targets;
  }

  sourcesOf(slot: number): number[] {
    return this.sources[slot].slice();
  }

  join(slot: number): void {
    this.arena.reserve(this.rows, (slot + 1) * this.rowBytes);
    while (this.end < slot) this.sources.push(ABSENT);
    this.sources[slot] = [];
    this.members++;
  }

  leave(slot: number): void {
    for (const target of this.targetsOf(slot)) this.unlink(slot, target);
    for (const source of this.sourcesOf(slot)) this.unlink(source, slot);
    this.sources[slot] = ABSENT;
    this.members--;
  }

  /** Returns how many targets `from` now has. */
  link(from: number, to: number): number {
    const { cells } = this.arena.views;
    const row = this.rowOf(from);
    const targets = ++cells[row];
    cells[row + targets] = to;
    this.sources[to].push(from);
    this.count++;
    return targets;
  }

  unlink(from: number, to: number): void {
    const { cells } = this.arena.views;
    const row = this.rowOf(from);
    cells[cells.indexOf(to, row + 1)] = cells[row + cells[row]];
    cells[row]--;
    const sources = this.sources[to];
    sources[sources.indexOf(from)] = sources[sources.length - 1];
    sources.pop();
    this.count--;
  }

  private rowOf(slot: number): number {
    return (this.rows.start + slot * this.rowBytes) >>> 2;
  }
}

/** Stands for the sources of a slot that is not a member. Never written to. */
const ABSENT: number[] = [];

/** Estimates of what V8 spends on an array of sources, and on each entry with its spare room. */
const ARRAY_BYTES = 56;
const ENTRY_BYTES = 12;

/** Directed links between slots, which can be followed either way. */
export class Links {
  /** One row for each slot: a count, then that many targets. A walk finds them with a single cache miss. */
  rows = new Int32Array(0);
  readonly rowLength: number;
  members = 0;
  private count = 0;
  private readonly sources: number[][] = [];

  constructor(maxTargets: number) {
    this.rowLength = 1 + maxTargets;
  }

  /** Every member is a slot below this. */
  get end(): number {
    return this.sources.length;
  }

  get memoryBytes(): number {
    return this.members * (this.rowLength * Int32Array.BYTES_PER_ELEMENT + ARRAY_BYTES) + this.count * ENTRY_BYTES;
  }

  has(slot: number): boolean {
    return slot < this.end && this.sources[slot] !== ABSENT;
  }

  anyMember(): number {
    return this.sources.findIndex((sources) => sources !== ABSENT);
  }

  targetsOf(slot: number): number[] {
    const row = slot * this.rowLength;
    const targets: number[] = [];
    for (let i = 1; i <= this.rows[row]; i++) targets.push(this.rows[row + i]);
    return targets;
  }

  sourcesOf(slot: number): number[] {
    return this.sources[slot].slice();
  }

  join(slot: number): void {
    const length = (slot + 1) * this.rowLength;
    if (length > this.rows.length) {
      const grown = new Int32Array(Math.ceil(1.5 * length));
      grown.set(this.rows);
      this.rows = grown;
    }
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
    const row = from * this.rowLength;
    const targets = ++this.rows[row];
    this.rows[row + targets] = to;
    this.sources[to].push(from);
    this.count++;
    return targets;
  }

  unlink(from: number, to: number): void {
    const { rows } = this;
    const row = from * this.rowLength;
    rows[rows.indexOf(to, row + 1)] = rows[row + rows[row]];
    rows[row]--;
    const sources = this.sources[to];
    sources[sources.indexOf(from)] = sources[sources.length - 1];
    sources.pop();
    this.count--;
  }
}

import { HyperLogLog, SKETCH_SEED } from "../hyperloglog.js";

const REGISTER_BITS = 6;
/** A bucket is halved when it seems to have this many distinct numbers, by how often it has been halved before. */
const CAPACITIES = [16, 64, 256, 1024, 2500];

const number = new Float64Array(1);
const bytes = new Uint8Array(number.buffer);

/** FNV-1a. */
function hashOf(value: number): number {
  number[0] = value;
  return bytes.reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), SKETCH_SEED);
}

export interface Entry {
  readonly rank: number;
  readonly value: number;
}

export class Bucket {
  /** Oldest first. */
  entries: Entry[] = [];
  least = Infinity;
  greatest = -Infinity;
  private readonly distinct = new HyperLogLog(REGISTER_BITS);

  constructor(
    /** Numbers below this belong to earlier buckets. */
    readonly floor: number,
    private readonly depth: number,
  ) {}

  /** How many documents it has. */
  get size(): number {
    return this.entries.reduce((sum, { rank }, at, all) => sum + Number(rank !== all[at - 1]?.rank), 0);
  }

  /** Says whether it is full now. */
  add(entry: Entry): boolean {
    this.entries.push(entry);
    this.least = Math.min(this.least, entry.value);
    this.greatest = Math.max(this.greatest, entry.value);
    const capacity = CAPACITIES[Math.min(this.depth, CAPACITIES.length - 1)];
    return this.distinct.add(hashOf(entry.value)) && this.distinct.estimate >= capacity;
  }

  /** The median opens the upper half, unless that would leave the lower one empty. */
  halves(): [lower: Bucket, upper: Bucket] {
    const { entries, least, depth } = this;
    const median = Float64Array.from(entries, ({ value }) => value).sort()[(entries.length >> 1) - 1];
    const floor = median > least ? median : median + (Math.abs(median) * Number.EPSILON || Number.MIN_VALUE);
    const [lower, upper] = [new Bucket(this.floor, depth + 1), new Bucket(floor, depth + 1)];
    for (const entry of entries) (entry.value >= floor ? upper : lower).add(entry);
    return [lower, upper];
  }
}

/**
 * The numbers of a NUMERIC or GEO field, as Redis has divided them. To Redis a range is the union of the buckets that
 * it touches, and is expected to match all that they hold.
 */
export class Buckets {
  /** Ascending. */
  private readonly all = [new Bucket(-Infinity, 0)];

  add(entry: Entry): void {
    const at = this.all.findLastIndex(({ floor }) => floor <= entry.value);
    if (this.all[at].add(entry)) this.all.splice(at, 1, ...this.all[at].halves());
  }

  touching(min: number, max: number): Bucket[] {
    return this.all.filter(({ least, greatest }) => least <= max && greatest >= min);
  }

  forget(ranks: ReadonlySet<number>): void {
    for (const bucket of this.all) bucket.entries = bucket.entries.filter(({ rank }) => !ranks.has(rank));
  }
}

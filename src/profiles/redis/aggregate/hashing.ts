// Redis keeps groups and distinct values in hash tables, with no random seed. The order of its rows and the errors of
// its estimates therefore repeat from run to run, and end up in people's expected results.
import type { Bytes } from "../../../base/bytes.js";
import { isList, isNil, unwrapped, type Value } from "../../../search/aggregate/value.js";

/** 64 bits, as two unsigned halves. */
export type Hash = readonly [high: number, low: number];

const WORD = 2 ** 32;

/** FNV-1a, whose prime is 2^40 + 0x1b3. */
function hashBytes(bytes: Bytes, seed: Hash): Hash {
  let high = seed[0];
  let low = seed[1];
  for (let at = 0; at < bytes.length; at++) {
    const mixed = (low ^ bytes.charCodeAt(at)) >>> 0;
    const product = mixed * 0x1b3;
    high = (Math.imul(high, 0x1b3) + (mixed << 8) + Math.floor(product / WORD)) >>> 0;
    low = product >>> 0;
  }
  return [high, low];
}

const scratch = Buffer.alloc(Float64Array.BYTES_PER_ELEMENT);

const bytesOf = (number: number): Bytes => scratch.toString("latin1", 0, scratch.writeDoubleLE(number));

export function hashOf(value: Value, seed: Hash = [0, 0]): Hash {
  const inner = unwrapped(value);
  if (isNil(inner)) return seed[1] + 1 < WORD ? [seed[0], seed[1] + 1] : [(seed[0] + 1) >>> 0, 0];
  if (isList(inner)) return inner.reduce<Hash>((hash, item) => hashOf(item, hash), seed);
  return hashBytes(typeof inner === "number" ? bytesOf(inner) : (inner as Bytes), seed);
}

const MAX_LOAD = 0.77;

/** The order of groups: that of a table with open addressing, which doubles in place. */
export function inGroupOrder<T>(items: readonly T[], hash: (item: T) => Hash): T[] {
  const codes = items.map(hash).map(([high, low]) => (high >>> 1) ^ low ^ (low << 11));
  let slots: number[] = [];
  function place(item: number): number {
    let slot = codes[item] & (slots.length - 1);
    for (let step = 1; slots[slot] >= 0; step++) slot = (slot + step) & (slots.length - 1);
    slots[slot] = item;
    return slot;
  }
  for (let item = 0; item < items.length; item++) {
    if (item >= Math.floor(slots.length * MAX_LOAD + 0.5)) {
      const former = slots;
      slots = Array<number>(Math.max(4, 2 * former.length)).fill(-1);
      // An item that lands where another has yet to move from sends that one on next.
      for (let start = 0; start < former.length; start++)
        for (let slot = start; former[slot] >= 0;) {
          const moving = former[slot];
          former[slot] = -1;
          slot = place(moving);
        }
    }
    place(item);
  }
  return slots.filter((item) => item >= 0).map((item) => items[item]);
}

const EMPTY_BUCKETS_PER_STEP = 10;

/** The order of TOLIST: that of a table with chains, which moves to a larger one a bucket at each addition. */
export class ChainedSet {
  private buckets: (Value[] | undefined)[] = new Array<undefined>(4);
  private larger: (Value[] | undefined)[] | undefined;
  private moved = 0;
  private unmoved = 0;
  private size = 0;

  get values(): Value[] {
    return [...this.buckets, ...(this.larger ?? [])].flatMap((chain) => chain?.toReversed() ?? []);
  }

  /** A value that is there already helps the move along too. */
  add(value: Value, isNew: boolean): void {
    if (this.larger) this.moveBucket(this.larger);
    if (!this.larger && this.size >= this.buckets.length) {
      this.larger = new Array<undefined>(2 ** Math.ceil(Math.log2(2 * this.size)));
      [this.moved, this.unmoved] = [0, this.size];
    }
    if (!isNew) return;
    ChainedSet.insert(this.larger ?? this.buckets, value);
    this.size++;
  }

  private static insert(buckets: (Value[] | undefined)[], value: Value): void {
    (buckets[hashOf(value)[1] & (buckets.length - 1)] ??= []).push(value);
  }

  private moveBucket(larger: (Value[] | undefined)[]): void {
    const { buckets } = this;
    for (let passed = 1; !buckets[this.moved]; passed++) {
      this.moved++;
      if (passed === EMPTY_BUCKETS_PER_STEP) return;
    }
    const chain = buckets[this.moved] as Value[];
    buckets[this.moved++] = undefined;
    for (const value of chain.reverse()) ChainedSet.insert(larger, value);
    this.unmoved -= chain.length;
    if (this.unmoved === 0) [this.buckets, this.larger] = [larger, undefined];
  }
}

const NONE = -1;

/** What an array is until it grows. Making even an empty one takes a while. */
export const NO_ITEMS: Int32Array = new Int32Array(0);

/** A copy with room for at least `length` items, the new ones zero. */
export function grown(array: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(Math.max(length, 64, array.length * 2));
  larger.set(array);
  return larger;
}

/** The first position in `[low, high)` whose item is at least `value`, in ascending items. */
export function lowerBound(items: ArrayLike<number>, value: number, low: number, high: number): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (items[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const lowestBit = (word: number): number => 31 - Math.clz32(word & -word);

/** A stretch of an array. Making one is far cheaper than making a typed array's own view. */
export interface Run {
  readonly items: Int32Array;
  readonly start: number;
  readonly end: number;
}

export const runOf = (items: Int32Array, start = 0, end = items.length): Run => ({ items, start, end });

export const viewOf = ({ items, start, end }: Run): Int32Array =>
  end - start === items.length ? items : items.subarray(start, end);

export function totalLength(runs: readonly Run[]): number {
  let total = 0;
  for (let at = 0; at < runs.length; at++) total += runs[at].end - runs[at].start;
  return total;
}

const prefetched = new Int32Array(1);

/** Keeps the compiler from dropping reads that are made only to fill the cache. */
export function keepRead(any: number): void {
  prefetched[0] = any;
}

/** Reads the ends of each run, none of which is empty. The processor then waits for them all at once, not one by one. */
export function prefetch(runs: readonly Run[]): void {
  let any = 0;
  for (let at = 0; at < runs.length; at++) any |= runs[at].items[runs[at].start] | runs[at].items[runs[at].end - 1];
  keepRead(any);
}

/** The same for strings. */
export function prefetchTexts(texts: readonly string[]): void {
  let any = 0;
  for (let at = 0; at < texts.length; at++) any |= texts[at].length;
  keepRead(any);
}

/** An integer for each small number, which is zero until it is set. Zeros at the end take no room. */
export class IntColumn {
  private values = NO_ITEMS;

  get(at: number): number {
    return at < this.values.length ? this.values[at] : 0;
  }

  set(at: number, value: number): void {
    if (at >= this.values.length) {
      if (value === 0) return;
      this.values = grown(this.values, at + 1);
    }
    this.values[at] = value;
  }
}

/** The least power of two that holds this many items, and 0 for none. */
export const blockSizeFor = (length: number): number => (length > 0 ? 1 << (32 - Math.clz32(length - 1)) : 0);

/** A block's address has its chunk in the high bits, and its start there in these. */
const START_BITS = 16;
const SMALLEST_CHUNK = 64;
const LARGEST_SHARED_CHUNK = 1 << START_BITS;

export const startOf = (address: number): number => address & (LARGEST_SHARED_CHUNK - 1);

/**
 * Hands out blocks of integers, whose sizes are powers of two, and which cost the garbage collector nothing. They lie
 * in chunks that never move: one array that doubled would leave as much again behind for the allocator to keep.
 */
export class Blocks {
  private readonly chunks: Int32Array[] = [NO_ITEMS];
  /** The chunk that small blocks are being cut from, and how much of it they have taken. */
  private current = 0;
  private used = 0;
  /** The first free block of each size, by that size's leading zeros. A free block begins with the address of the next. */
  private readonly free: number[] = Array<number>(32).fill(NONE);

  /** How many integers there is room for. */
  get capacity(): number {
    return this.chunks.reduce((sum, { length }) => sum + length, 0);
  }

  chunkOf(address: number): Int32Array {
    return this.chunks[address >>> START_BITS];
  }

  /** Returns the block's address. */
  take(size: number): number {
    const { chunks, free } = this;
    const recycled = free[Math.clz32(size)];
    if (recycled !== NONE) {
      free[Math.clz32(size)] = this.chunkOf(recycled)[startOf(recycled)];
      return recycled;
    }
    if (size > LARGEST_SHARED_CHUNK / 8) return (chunks.push(new Int32Array(size)) - 1) << START_BITS;
    if (this.used + size > chunks[this.current].length) {
      const length = Math.min(Math.max(4 * chunks[this.current].length, SMALLEST_CHUNK, size), LARGEST_SHARED_CHUNK);
      this.current = chunks.push(new Int32Array(length)) - 1;
      this.used = 0;
    }
    this.used += size;
    return (this.current << START_BITS) | (this.used - size);
  }

  release(address: number, size: number): void {
    this.chunkOf(address)[startOf(address)] = this.free[Math.clz32(size)];
    this.free[Math.clz32(size)] = address;
  }
}

/** Many lists of 32-bit integers, named by small numbers, at a few bytes each. A list never written to is empty. */
export class IntLists {
  /** The length of all lists together. */
  total = 0;
  private readonly blocks = new Blocks();
  /** Address and length of each list, in turn. */
  private readonly headers = new IntColumn();

  get capacity(): number {
    return this.blocks.capacity;
  }

  length(list: number): number {
    return this.headers.get(2 * list + 1);
  }

  /** Valid until the next write. */
  run(list: number): Run {
    const address = this.headers.get(2 * list);
    return runOf(this.blocks.chunkOf(address), startOf(address), startOf(address) + this.length(list));
  }

  /** Valid until the next write. */
  view(list: number): Int32Array {
    return viewOf(this.run(list));
  }

  assign(list: number, values: readonly number[]): void {
    const { blocks, headers } = this;
    const formerSize = blockSizeFor(this.length(list));
    const size = blockSizeFor(values.length);
    if (size !== formerSize) {
      if (formerSize > 0) blocks.release(headers.get(2 * list), formerSize);
      headers.set(2 * list, size > 0 ? blocks.take(size) : 0);
    }
    this.total += values.length - this.length(list);
    headers.set(2 * list + 1, values.length);
    const { items, start } = this.run(list);
    for (let at = 0; at < values.length; at++) items[start + at] = values[at];
  }

  clear(list: number): void {
    if (this.length(list) > 0) this.assign(list, []);
  }
}

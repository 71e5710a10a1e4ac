const NONE = -1;

/** Blocks hold a power of two of items; this is the exponent for a list of at least one. */
const sizeClass = (length: number): number => 32 - Math.clz32(length - 1);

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

/** Keeps the compiler from dropping the reads. */
const prefetched = new Int32Array(1);

/** Reads the ends of each run, none of which is empty. The processor then waits for them all at once, not one by one. */
export function prefetch(runs: readonly Run[]): void {
  let any = 0;
  for (let at = 0; at < runs.length; at++) any |= runs[at].items[runs[at].start] | runs[at].items[runs[at].end - 1];
  prefetched[0] = any;
}

/**
 * Many lists of 32-bit integers, named by small numbers and packed into one typed array. A million short lists
 * cost a few bytes each this way, and the garbage collector nothing. A list never written to is empty.
 */
export class IntLists {
  /** A list's items lie at `start(list)`. Any write may replace the array and move them. */
  items: Int32Array = new Int32Array(0);
  /** The length of all lists together. */
  total = 0;
  /** Start and length of each list, in turn. */
  private headers: Int32Array = new Int32Array(0);
  private used = 0;
  /** The first free block of each size class. A free block begins with the start of the next. */
  private readonly free: number[] = Array<number>(32).fill(NONE);

  start(list: number): number {
    return 2 * list < this.headers.length ? this.headers[2 * list] : 0;
  }

  length(list: number): number {
    return 2 * list < this.headers.length ? this.headers[2 * list + 1] : 0;
  }

  /** Valid until the next write. */
  run(list: number): Run {
    const start = this.start(list);
    return runOf(this.items, start, start + this.length(list));
  }

  /** Valid until the next write. */
  view(list: number): Int32Array {
    return viewOf(this.run(list));
  }

  assign(list: number, values: readonly number[]): void {
    const start = this.resize(list, values.length);
    for (let at = 0; at < values.length; at++) this.items[start + at] = values[at];
  }

  clear(list: number): void {
    if (this.length(list) > 0) this.resize(list, 0);
  }

  /** Adds to a list kept as an ascending set. */
  insert(list: number, value: number): void {
    const length = this.length(list);
    const rank = this.rank(list, value);
    if (rank < length && this.items[this.start(list) + rank] === value) return;
    const start = this.resize(list, length + 1);
    if (rank < length) this.items.copyWithin(start + rank + 1, start + rank, start + length);
    this.items[start + rank] = value;
  }

  /** Takes from a list kept as an ascending set. Returns whether the value was in it. */
  remove(list: number, value: number): boolean {
    const start = this.start(list);
    const length = this.length(list);
    const rank = this.rank(list, value);
    if (rank === length || this.items[start + rank] !== value) return false;
    if (rank < length - 1) this.items.copyWithin(start + rank, start + rank + 1, start + length);
    this.resize(list, length - 1);
    return true;
  }

  private rank(list: number, value: number): number {
    const start = this.start(list);
    const end = start + this.length(list);
    if (start === end || this.items[end - 1] < value) return end - start;
    return lowerBound(this.items, value, start, end) - start;
  }

  /** Keeps the items that fit, and returns the list's start. */
  private resize(list: number, length: number): number {
    if (2 * list >= this.headers.length) this.headers = grown(this.headers, 2 * list + 2);
    const oldStart = this.headers[2 * list];
    const oldLength = this.headers[2 * list + 1];
    this.headers[2 * list + 1] = length;
    this.total += length - oldLength;
    // An empty list has size class 32, unlike any other.
    if (sizeClass(length) === sizeClass(oldLength)) return oldStart;

    const start = length > 0 ? this.allocate(sizeClass(length)) : 0;
    if (oldLength > 0) {
      const { items } = this;
      for (let at = Math.min(length, oldLength) - 1; at >= 0; at--) items[start + at] = items[oldStart + at];
      items[oldStart] = this.free[sizeClass(oldLength)];
      this.free[sizeClass(oldLength)] = oldStart;
    }
    return (this.headers[2 * list] = start);
  }

  private allocate(size: number): number {
    const recycled = this.free[size];
    if (recycled !== NONE) {
      this.free[size] = this.items[recycled];
      return recycled;
    }
    const start = this.used;
    this.used += 1 << size;
    if (this.used > this.items.length) this.items = grown(this.items, this.used);
    return start;
  }
}

/**
 * Atkinson's heap, from which both the least and the greatest item can be taken. Counted from 1, the levels hold in
 * turn the least and the greatest of all that lies below.
 */
export class MinMaxHeap<T> {
  private readonly items: T[] = [undefined as T];

  constructor(private readonly compare: (a: T, b: T) => number) {}

  get size(): number {
    return this.items.length - 1;
  }

  get least(): T {
    return this.items[1];
  }

  add(item: T): void {
    let at = this.items.push(item) - 1;
    let sign = Math.clz32(at) % 2 === 1 ? -1 : 1;
    if (at > 1 && this.beats(at, at >> 1, -sign)) [at, sign] = [this.swap(at, at >> 1), -sign];
    while (at > 3 && this.beats(at, at >> 2, sign)) at = this.swap(at, at >> 2);
  }

  replaceLeast(item: T): void {
    this.items[1] = item;
    this.sink(1, -1);
  }

  /** It must not be empty. */
  takeGreatest(): T {
    const { items } = this;
    if (this.size < 3) return items.pop() as T;
    const at = this.beats(2, 3, -1) ? 3 : 2;
    const [greatest, last] = [items[at], items.pop() as T];
    if (at <= this.size) items[at] = last;
    this.sink(at, 1);
    return greatest;
  }

  /** With a positive sign, whether the first is greater; with a negative, whether it is less. */
  private beats(a: number, b: number, sign: number): boolean {
    return sign * this.compare(this.items[a], this.items[b]) > 0;
  }

  private swap(from: number, to: number): number {
    [this.items[from], this.items[to]] = [this.items[to], this.items[from]];
    return to;
  }

  private sink(at: number, sign: number): void {
    const { size } = this;
    while (2 * at <= size) {
      // The children that have none of their own, and the grandchildren.
      const below = [2 * at, 2 * at + 1].filter((child) => child <= size && 2 * child > size);
      for (let grandchild = 4 * at; grandchild <= Math.min(size, 4 * at + 3); grandchild++) below.push(grandchild);
      const best = below.reduce((a, b) => (this.beats(a, b, sign) ? a : b));
      if (!this.beats(best, at, sign)) return;
      this.swap(at, best);
      if (best < 4 * at) return;
      if (this.beats(best, best >> 1, -sign)) this.swap(best, best >> 1);
      at = best;
    }
  }
}

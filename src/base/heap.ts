export interface HeapEntry<K> {
  readonly key: K;
  readonly priority: number;
}

interface PlacedEntry<K> extends HeapEntry<K> {
  priority: number;
  place: number;
}

/** A map from keys to priorities that always knows its lowest. Every change takes logarithmic time. */
export class KeyedHeap<K> {
  private readonly entries = new Map<K, PlacedEntry<K>>();
  private readonly tree: PlacedEntry<K>[] = [];

  get size(): number {
    return this.tree.length;
  }

  get lowest(): HeapEntry<K> | undefined {
    return this.tree.length > 0 ? this.tree[0] : undefined;
  }

  get(key: K): number | undefined {
    return this.tree.length > 0 ? this.entries.get(key)?.priority : undefined;
  }

  set(key: K, priority: number): void {
    let entry = this.entries.get(key);
    if (entry) entry.priority = priority;
    else this.entries.set(key, (entry = { key, priority, place: this.tree.length }));
    this.settle(entry, entry.place);
  }

  delete(key: K): boolean {
    const entry = this.tree.length > 0 && this.entries.get(key);
    if (!entry) return false;
    this.entries.delete(key);
    const last = this.tree.pop();
    if (last && last !== entry) this.settle(last, entry.place);
    return true;
  }

  /** Fills the hole at `place` with the entry, after moving the hole up or down to where the entry belongs. */
  private settle(entry: PlacedEntry<K>, place: number): void {
    const { tree } = this;
    while (place > 0 && tree[(place - 1) >> 1].priority > entry.priority) {
      const parent = (place - 1) >> 1;
      this.put(tree[parent], place);
      place = parent;
    }
    for (let child = 2 * place + 1; child < tree.length; child = 2 * place + 1) {
      if (child + 1 < tree.length && tree[child + 1].priority < tree[child].priority) child++;
      if (tree[child].priority >= entry.priority) break;
      this.put(tree[child], place);
      place = child;
    }
    this.put(entry, place);
  }

  private put(entry: PlacedEntry<K>, place: number): void {
    this.tree[place] = entry;
    entry.place = place;
  }
}

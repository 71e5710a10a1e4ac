import type { Bytes } from "./bytes.js";
import { RememberingTable } from "./string-table.js";

export interface HeapEntry {
  readonly key: Bytes;
  readonly priority: number;
}

/** A map from keys to priorities that always knows its lowest. Every change takes logarithmic time. */
export class KeyedHeap {
  // Each key has an id, and these are by id. They hold no object for the garbage collector to visit.
  private readonly keys: (Bytes | undefined)[] = [];
  private readonly priorities: number[] = [];
  private readonly places: number[] = [];
  private readonly ids = new RememberingTable(this.keys);
  private readonly freeIds: number[] = [];
  private readonly tree: number[] = [];

  get size(): number {
    return this.tree.length;
  }

  get lowest(): HeapEntry | undefined {
    const { tree } = this;
    return tree.length > 0 ? { key: this.keys[tree[0]] as Bytes, priority: this.priorities[tree[0]] } : undefined;
  }

  get lowestPriority(): number {
    return this.tree.length > 0 ? this.priorities[this.tree[0]] : Infinity;
  }

  /** In no order. */
  allKeys(): Bytes[] {
    return this.tree.map((id) => this.keys[id] as Bytes);
  }

  get(key: Bytes): number | undefined {
    const id = this.tree.length > 0 ? this.ids.positionOf(key) : undefined;
    return id === undefined ? undefined : this.priorities[id];
  }

  set(key: Bytes, priority: number): void {
    const id = this.ids.positionOf(key) ?? this.add(key);
    this.priorities[id] = priority;
    this.settle(id, this.places[id]);
  }

  delete(key: Bytes): boolean {
    const id = this.tree.length > 0 ? this.ids.remove(key) : undefined;
    if (id === undefined) return false;
    this.keys[id] = undefined;
    this.freeIds.push(id);
    const last = this.tree.pop() as number;
    if (last !== id) this.settle(last, this.places[id]);
    return true;
  }

  private add(key: Bytes): number {
    const id = this.freeIds.pop() ?? this.keys.length;
    this.keys[id] = key;
    this.places[id] = this.tree.length;
    this.ids.add(id);
    return id;
  }

  /** Fills the hole at `place` with the id, after moving the hole up or down to where it belongs. */
  private settle(id: number, place: number): void {
    const { tree, priorities } = this;
    const priority = priorities[id];
    while (place > 0 && priorities[tree[(place - 1) >> 1]] > priority) {
      const parent = (place - 1) >> 1;
      this.put(tree[parent], place);
      place = parent;
    }
    for (let child = 2 * place + 1; child < tree.length; child = 2 * place + 1) {
      if (child + 1 < tree.length && priorities[tree[child + 1]] < priorities[tree[child]]) child++;
      if (priorities[tree[child]] >= priority) break;
      this.put(tree[child], place);
      place = child;
    }
    this.put(id, place);
  }

  private put(id: number, place: number): void {
    this.tree[place] = id;
    this.places[id] = place;
  }
}

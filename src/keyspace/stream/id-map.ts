import { LAST_ID, type StreamId } from "./id.js";

interface Identified {
  readonly id: StreamId;
}

const LONGEST_RUN = 256;

/** The first of `count` positions whose id is at least `id`, or `count`. */
function firstAtLeast(id: StreamId, count: number, idAt: (position: number) => StreamId): number {
  let low = 0;
  for (let high = count; low < high;) {
    const middle = (low + high) >>> 1;
    if (idAt(middle) < id) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Items in order of their ids. They lie in short runs, so that a write anywhere moves few of them. */
export class IdMap<T extends Identified> {
  /** None is empty. */
  private runs: T[][] = [];
  private count = 0;

  get size(): number {
    return this.count;
  }

  get first(): T | undefined {
    return this.runs.at(0)?.[0];
  }

  get last(): T | undefined {
    return this.runs.at(-1)?.at(-1);
  }

  get(id: StreamId): T | undefined {
    const item = this.atOrAfter(id);
    return item?.id === id ? item : undefined;
  }

  atOrAfter(id: StreamId): T | undefined {
    const [run, at] = this.placeOf(id);
    return this.runs.at(run)?.[at];
  }

  atOrBefore(id: StreamId): T | undefined {
    const [run, at] = this.placeOf(id + 1n);
    return at > 0 ? this.runs[run][at - 1] : run > 0 ? this.runs[run - 1].at(-1) : undefined;
  }

  /** Its id must be new. */
  add(item: T): void {
    this.count++;
    const tail = this.runs.at(-1);
    if (!tail || tail[tail.length - 1].id < item.id) {
      if (tail && tail.length < LONGEST_RUN) tail.push(item);
      else this.runs.push([item]);
      return;
    }
    const [run, at] = this.placeOf(item.id);
    const items = this.runs[run];
    items.splice(at, 0, item);
    if (items.length > LONGEST_RUN) this.runs.splice(run + 1, 0, items.splice(LONGEST_RUN / 2));
  }

  delete(id: StreamId): boolean {
    const [run, at] = this.placeOf(id);
    const items = this.runs.at(run);
    if (items?.[at].id !== id) return false;
    if (items.length > 1) items.splice(at, 1);
    else this.runs.splice(run, 1);
    this.count--;
    return true;
  }

  /** Both ends included. The map may change meanwhile. */
  *ascending(from: StreamId = 0n, to: StreamId = LAST_ID): Generator<T, void> {
    for (let item = this.atOrAfter(from); item && item.id <= to; item = this.atOrAfter(item.id + 1n)) yield item;
  }

  *descending(from: StreamId, to: StreamId): Generator<T, void> {
    for (let item = this.atOrBefore(to); item && item.id >= from; item = this.atOrBefore(item.id - 1n)) yield item;
  }

  /** Without `copy`, the two share their items. */
  clone(copy: (item: T) => T = (item) => item): IdMap<T> {
    const clone = new IdMap<T>();
    clone.runs = this.runs.map((items) => items.map(copy));
    clone.count = this.count;
    return clone;
  }

  /** Where the first item of at least this id is. Past the last run if there is none. */
  private placeOf(id: StreamId): [run: number, at: number] {
    const { runs } = this;
    const run = firstAtLeast(id, runs.length, (position) => runs[position][runs[position].length - 1].id);
    return [run, run < runs.length ? firstAtLeast(id, runs[run].length, (position) => runs[run][position].id) : 0];
  }
}

import type { Bytes } from "../base/bytes.js";
import { KeyedHeap } from "../base/heap.js";
import type { Random } from "../base/random.js";
import { fitListpack, inChunks, type NamedCollection } from "./collection.js";
import type { Layouts } from "./layouts.js";
import { type Page, ScanMap } from "./scan-map.js";

const MOST_FLAT_FIELDS = 64;
const MOST_LISTPACK_FIELDS = 512;
const NO_NAMES: readonly Bytes[] = [];

/** Fields in order of insertion: two parallel arrays while they are few, a table from then on. */
export class Hash implements NamedCollection {
  /** Shared between hashes, so replaced and never edited. */
  private layout = NO_NAMES;
  private values: Bytes[] | ScanMap<Bytes> = [];
  private deadlines: KeyedHeap<Bytes> | undefined;

  /** A hash of the name/value pairs that start at `from`. */
  static of(pairs: readonly Bytes[], from: number, layouts: Layouts): Hash {
    const hash = new Hash();
    const layout = layouts.find(pairs, from);
    if (layout) {
      hash.layout = layout;
      hash.values = layout.map((_, at) => pairs[from + 2 * at + 1]);
    } else {
      for (let at = from; at < pairs.length; at += 2) hash.set(pairs[at], pairs[at + 1]);
      if (hash.layout.length > 0) layouts.remember(hash.layout);
    }
    return hash;
  }

  get type(): string {
    return "hash";
  }

  get size(): number {
    return Array.isArray(this.values) ? this.values.length : this.values.size;
  }

  get encoding(): string {
    const compact = !this.deadlines && this.size <= MOST_LISTPACK_FIELDS && fitListpack(this.toPairs());
    return compact ? "listpack" : "hashtable";
  }

  get(field: Bytes): Bytes | undefined {
    if (!Array.isArray(this.values)) return this.values.get(field);
    const at = this.layout.indexOf(field);
    return at < 0 ? undefined : this.values[at];
  }

  /** Ends the field's expiry, and returns whether the field is new. */
  set(field: Bytes, value: Bytes): boolean {
    this.deadlines?.delete(field);
    return this.update(field, value);
  }

  /** As `set`, but keeps the field's expiry. */
  update(field: Bytes, value: Bytes): boolean {
    const { layout, values } = this;
    if (!Array.isArray(values)) return values.set(field, value);
    const at = layout.indexOf(field);
    if (at >= 0) {
      values[at] = value;
    } else if (layout.length < MOST_FLAT_FIELDS) {
      // Unlike push, concat reserves no room to grow.
      this.layout = layout.concat(field);
      this.values = values.concat(value);
    } else {
      const table = new ScanMap<Bytes>();
      layout.forEach((name, place) => table.set(name, values[place]));
      table.set(field, value);
      this.layout = NO_NAMES;
      this.values = table;
    }
    return at < 0;
  }

  delete(field: Bytes): boolean {
    this.deadlines?.delete(field);
    if (!Array.isArray(this.values)) return this.values.delete(field);
    const at = this.layout.indexOf(field);
    if (at < 0) return false;
    this.layout = this.layout.toSpliced(at, 1);
    this.values.splice(at, 1);
    return true;
  }

  names(): Bytes[] {
    return Array.isArray(this.values) ? this.layout.slice() : this.values.keys();
  }

  /** Names and values in turn, in a new array. */
  toPairs(): Bytes[] {
    const { layout, values } = this;
    const pairs = Array<Bytes>(2 * layout.length);
    if (!Array.isArray(values)) values.forEach((field, value) => pairs.push(field, value));
    else
      for (let at = 0; at < layout.length; at++) {
        pairs[2 * at] = layout[at];
        pairs[2 * at + 1] = values[at];
      }
    return pairs;
  }

  randomName(random: Random): Bytes | undefined {
    return Array.isArray(this.values) ? this.layout[Math.floor(random() * this.size)] : this.values.randomKey(random);
  }

  page(cursor: number, count: number): Page {
    return Array.isArray(this.values) ? { keys: this.names(), cursor: 0 } : this.values.page(cursor, count);
  }

  /** When the first field expires, in Unix milliseconds. */
  get nextExpiry(): number | undefined {
    return this.deadlines?.lowest?.priority;
  }

  expiresAt(field: Bytes): number | undefined {
    return this.deadlines?.get(field);
  }

  /** For a field that exists. A stored hash gets its expiries through `Database.setFieldExpiry`. */
  setExpiry(field: Bytes, time: number): void {
    (this.deadlines ??= new KeyedHeap()).set(field, time);
  }

  /** Returns whether the field had an expiry. */
  persist(field: Bytes): boolean {
    return this.deadlines?.delete(field) ?? false;
  }

  /** Returns whether any field was due. */
  deleteExpired(now: number): boolean {
    const before = this.size;
    for (let next; (next = this.deadlines?.lowest) && next.priority <= now;) this.delete(next.key);
    return this.size < before;
  }

  clone(): Hash {
    const copy = new Hash();
    copy.layout = this.layout;
    if (Array.isArray(this.values)) copy.values = this.values.slice();
    else this.values.forEach((field, value) => copy.set(field, value));
    if (this.deadlines) for (const [field, time] of this.expiries()) copy.setExpiry(field, time);
    return copy;
  }

  *toCommands(key: Bytes): Iterable<Bytes[]> {
    yield* inChunks("HSET", key, this.toPairs());
    if (!this.deadlines) return;
    for (const [field, time] of this.expiries()) yield ["HPEXPIREAT", key, String(time), "FIELDS", "1", field];
  }

  private *expiries(): Iterable<[field: Bytes, time: number]> {
    for (const field of this.names()) {
      const time = this.expiresAt(field);
      if (time !== undefined) yield [field, time];
    }
  }
}

import type { Bytes } from "../base/bytes.js";
import { KeyedHeap } from "../base/heap.js";
import type { Random } from "../base/random.js";
import {
  countOf,
  findValue,
  itemAt,
  nthName,
  pack,
  type PackedList,
  unpack,
  withItemAt,
  withoutPair,
  withPair,
} from "../base/packed-list.js";
import { Extent, inChunks, type NamedCollection } from "./collection.js";
import { type Page, ScanMap } from "./scan-map.js";
import type { DataSettings } from "./settings.js";

/** Within these, going through all fields to read or write one is about as quick as a table. */
const MOST_PACKED_FIELDS = 32;
const MOST_PACKED_BYTES = 16_384;
const NO_FIELDS = pack([]);

/** Whether the name/value pairs that start at `from` are few and short enough, and no name comes twice. */
function canPack(pairs: readonly Bytes[], from: number): boolean {
  if (pairs.length - from > 2 * MOST_PACKED_FIELDS) return false;
  let bytes = 0;
  for (let at = from; at < pairs.length; at += 2) {
    bytes += pairs[at].length + pairs[at + 1].length;
    for (let other = from; other < at; other += 2) if (pairs[other] === pairs[at]) return false;
  }
  return bytes <= MOST_PACKED_BYTES;
}

function store(pairs: readonly Bytes[], from: number): PackedList | ScanMap<Bytes> {
  if (canPack(pairs, from)) return pack(pairs, from);
  const table = new ScanMap<Bytes>();
  for (let at = from; at < pairs.length; at += 2) table.set(pairs[at], pairs[at + 1]);
  return table;
}

/**
 * Fields in order of insertion. A small hash is one string, as a reply spells it: that is one object to collect, one
 * wait for memory to read, and nothing to encode. A larger one is a table.
 */
export class Hash implements NamedCollection {
  private deadlines: KeyedHeap | undefined;
  /** Covers what has been deleted or overwritten. Most hashes never need one. */
  private past: Extent | undefined;

  constructor(private fields: PackedList | ScanMap<Bytes> = NO_FIELDS) {}

  /** A hash of the name/value pairs that start at `from`. */
  static of(pairs: readonly Bytes[], from = 0): Hash {
    return new Hash(store(pairs, from));
  }

  get type(): string {
    return "hash";
  }

  get size(): number {
    return typeof this.fields === "string" ? countOf(this.fields) / 2 : this.fields.size;
  }

  get admitsExpiries(): boolean {
    return this.deadlines !== undefined;
  }

  /** Changes the encoding, as a first expiry does. */
  admitExpiries(): void {
    this.deadlines ??= new KeyedHeap();
  }

  /** Leaving expiries aside, on which the servers differ. */
  encodingUnder(settings: DataSettings): string {
    const [count, length] = [settings["hash-max-listpack-entries"], settings["hash-max-listpack-value"]];
    const fits = this.size <= count && this.toPairs().every((item) => item.length <= length);
    return fits && (this.past?.isWithin(count, length) ?? true) ? "listpack" : "hashtable";
  }

  /** Names and values in turn, if the hash is small enough to be held that way. */
  get packed(): PackedList | undefined {
    return typeof this.fields === "string" ? this.fields : undefined;
  }

  get(field: Bytes): Bytes | undefined {
    const { fields } = this;
    if (typeof fields !== "string") return fields.get(field);
    const at = findValue(fields, field);
    return at < 0 ? undefined : itemAt(fields, at);
  }

  /** Ends the field's expiry, and returns whether the field is new. */
  set(field: Bytes, value: Bytes): boolean {
    this.deadlines?.delete(field);
    return this.update(field, value);
  }

  /** As `set`, but keeps the field's expiry. */
  update(field: Bytes, value: Bytes): boolean {
    const { fields } = this;
    if (typeof fields !== "string") {
      this.remember(field, fields.get(field));
      return fields.set(field, value);
    }
    const at = findValue(fields, field);
    if (at >= 0) this.remember(field, itemAt(fields, at));
    const hasRoom =
      fields.length + field.length + value.length <= MOST_PACKED_BYTES && (at >= 0 || this.size < MOST_PACKED_FIELDS);
    if (hasRoom) this.fields = at < 0 ? withPair(fields, field, value) : withItemAt(fields, at, value);
    else if (at < 0) this.fields = store([...unpack(fields), field, value], 0);
    else this.fields = store(unpack(fields).with(2 * this.names().indexOf(field) + 1, value), 0);
    return at < 0;
  }

  delete(field: Bytes): boolean {
    this.deadlines?.delete(field);
    this.remember(field, this.get(field));
    if (typeof this.fields !== "string") return this.fields.delete(field);
    const at = findValue(this.fields, field);
    if (at >= 0) this.fields = withoutPair(this.fields, field, at);
    return at >= 0;
  }

  names(): Bytes[] {
    return typeof this.fields === "string" ? unpack(this.fields).filter((_, at) => at % 2 === 0) : this.fields.keys();
  }

  /** Names and values in turn, in a new array. */
  toPairs(): Bytes[] {
    if (typeof this.fields === "string") return unpack(this.fields);
    const pairs: Bytes[] = [];
    this.fields.forEach((field, value) => pairs.push(field, value));
    return pairs;
  }

  randomName(random: Random): Bytes | undefined {
    const { fields } = this;
    if (typeof fields !== "string") return fields.randomKey(random);
    return this.size > 0 ? nthName(fields, Math.floor(random() * this.size)) : undefined;
  }

  page(cursor: number, count: number): Page {
    return typeof this.fields === "string" ? { keys: this.names(), cursor: 0 } : this.fields.page(cursor, count);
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

  /** Returns how many fields were due. */
  deleteExpired(now: number): number {
    const before = this.size;
    for (let next; (next = this.deadlines?.lowest) && next.priority <= now;) this.delete(next.key);
    return before - this.size;
  }

  clone(): Hash {
    const copy = typeof this.fields === "string" ? new Hash(this.fields) : Hash.of(this.toPairs());
    copy.past = this.past?.clone();
    if (!this.deadlines) return copy;
    copy.admitExpiries();
    for (const [field, time] of this.expiries()) copy.setExpiry(field, time);
    return copy;
  }

  *toCommands(key: Bytes): Iterable<Bytes[]> {
    yield* inChunks("HSET", key, this.toPairs());
    if (!this.deadlines) return;
    for (const [field, time] of this.expiries()) yield ["HPEXPIREAT", key, String(time), "FIELDS", "1", field];
  }

  private remember(field: Bytes, value: Bytes | undefined): void {
    if (value !== undefined) (this.past ??= new Extent()).note(this.size, Math.max(field.length, value.length));
  }

  private *expiries(): Iterable<[field: Bytes, time: number]> {
    for (const field of this.names()) {
      const time = this.expiresAt(field);
      if (time !== undefined) yield [field, time];
    }
  }
}

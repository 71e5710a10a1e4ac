import type { Bytes } from "../base/bytes.js";
import { type Collection, inChunks } from "./collection.js";

export type End = "LEFT" | "RIGHT";

const SMALLEST_RING = 4;
const LISTPACK_BYTES = 8192;
const LISTPACK_HEADER = 7;
const LISTPACK_ITEM_OVERHEAD = 2;

/** A double-ended queue in a ring buffer: both ends and any index are reached in constant time. */
export class List implements Collection {
  /** Its length is a power of two, and its unused places hold "". */
  private ring: Bytes[] = [];
  private head = 0;
  private count = 0;

  static of(items: Bytes[]): List {
    const list = new List();
    list.assign(items);
    return list;
  }

  get type(): string {
    return "list";
  }

  get size(): number {
    return this.count;
  }

  get encoding(): string {
    let bytes = LISTPACK_HEADER;
    for (let index = 0; index < this.count && bytes <= LISTPACK_BYTES; index++)
      bytes += this.at(index).length + LISTPACK_ITEM_OVERHEAD;
    return bytes <= LISTPACK_BYTES ? "listpack" : "quicklist";
  }

  /** Indexes count from zero and must be in range. */
  at(index: number): Bytes {
    return this.ring[this.placeOf(index)];
  }

  put(index: number, item: Bytes): void {
    this.ring[this.placeOf(index)] = item;
  }

  push(end: End, item: Bytes): void {
    if (this.count === this.ring.length) this.assign(this.slice());
    if (end === "LEFT") this.head = this.placeOf(-1);
    this.put(end === "LEFT" ? 0 : this.count, item);
    this.count++;
  }

  /** The list must not be empty. */
  pop(end: End): Bytes {
    const index = end === "LEFT" ? 0 : this.count - 1;
    const item = this.at(index);
    this.put(index, "");
    if (end === "LEFT") this.head = this.placeOf(1);
    if (--this.count * 8 < this.ring.length) this.assign(this.slice());
    return item;
  }

  /** Moves the items on the shorter side out of the way. */
  insert(index: number, item: Bytes): void {
    if (index * 2 < this.count) {
      this.push("LEFT", item);
      for (let at = 0; at < index; at++) this.put(at, this.at(at + 1));
    } else {
      this.push("RIGHT", item);
      for (let at = this.count - 1; at > index; at--) this.put(at, this.at(at - 1));
    }
    this.put(index, item);
  }

  /** Removes up to `limit` occurrences, starting from one end and looking no further than needed. */
  remove(item: Bytes, end: End, limit: number): number {
    const kept: Bytes[] = [];
    let removed = 0;
    while (this.count > 0 && removed < limit) {
      const next = this.pop(end);
      if (next === item) removed++;
      else kept.push(next);
    }
    for (const next of kept.reverse()) this.push(end, next);
    return removed;
  }

  slice(from = 0, to = this.count): Bytes[] {
    const items: Bytes[] = [];
    for (let index = from; index < to; index++) items.push(this.at(index));
    return items;
  }

  clone(): List {
    return List.of(this.slice());
  }

  toCommands(key: Bytes): Iterable<Bytes[]> {
    return inChunks("RPUSH", key, this.slice());
  }

  private placeOf(index: number): number {
    return (this.head + index) & (this.ring.length - 1);
  }

  /** Takes the array over as the ring, with room for at least one more. */
  private assign(items: Bytes[]): void {
    this.head = 0;
    this.count = items.length;
    const capacity = Math.max(SMALLEST_RING, 2 ** (32 - Math.clz32(items.length)));
    while (items.length < capacity) items.push("");
    this.ring = items;
  }
}

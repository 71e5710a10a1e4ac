import type { Bytes } from "../base/bytes.js";
import { type Collection, inChunks } from "./collection.js";
import { EMPTY_LISTPACK_BYTES, packedSize } from "./listpack-size.js";
import type { DataSettings } from "./settings.js";

export type End = "LEFT" | "RIGHT";

const SMALLEST_RING = 4;
/** For `list-max-listpack-size` from -1 down. A positive setting counts items, within the second of these. */
const LISTPACK_BYTES = [4096, 8192, 16_384, 32_768, 65_536];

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

  encodingUnder({ "list-max-listpack-size": size }: DataSettings): string {
    if (size >= 0 && this.count > size) return "quicklist";
    let room = LISTPACK_BYTES[size < 0 ? Math.min(-size, LISTPACK_BYTES.length) - 1 : 1] - EMPTY_LISTPACK_BYTES;
    for (let index = 0; index < this.count && room >= 0; index++) room -= packedSize(this.at(index));
    return room >= 0 ? "listpack" : "quicklist";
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

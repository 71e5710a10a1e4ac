import type { Bytes } from "../base/bytes.js";
import { type Scan, scanOf } from "../base/cursor.js";
import { lowerBound } from "../base/int-lists.js";
import type { Random } from "../base/random.js";
import { RememberingTable } from "../base/string-table.js";

/** One reply's worth of a SCAN. A cursor of zero starts the scan, and comes back when it is over. */
export interface Page {
  readonly keys: Bytes[];
  readonly cursor: number;
}

/** Compaction keeps at least one slot in this many in use, which bounds the holes a scan or a draw can meet. */
const SLOTS_PER_KEY = 4;

export const STAMP = 0;
/** Infinity until it is set. */
export const DEADLINE = 1;
const NOTES = 2;
type Note = typeof STAMP | typeof DEADLINE;

/**
 * An insertion-ordered map with two things that a Map lacks: random draws, and scans that resume from a number.
 * That number is a key's serial, which outlasts any write, so a key that stays is given exactly once.
 */
export class ScanMap<V> {
  private readonly slotKeys: (Bytes | undefined)[] = [];
  private slots = new RememberingTable(this.slotKeys);
  private readonly slotValues: (V | undefined)[] = [];
  /** Ascending. */
  private readonly slotSerials: number[] = [];
  private lastSerial = 0;
  /** The notes of each slot in turn, so that they come from memory together. Empty without `restamp`. */
  private readonly notes: number[] = [];

  /** With `restamp` each key bears notes: a stamp, which is renewed whenever it is set or used, and a deadline. */
  constructor(private readonly restamp?: (key: Bytes, old: number | undefined) => number) {}

  get size(): number {
    return this.slots.size;
  }

  has(key: Bytes): boolean {
    return this.slots.has(key);
  }

  get(key: Bytes): V | undefined {
    const slot = this.slots.positionOf(key);
    return slot === undefined ? undefined : this.slotValues[slot];
  }

  /** As `get`, and renews the key's stamp. */
  use(key: Bytes): V | undefined {
    const slot = this.slots.positionOf(key);
    if (slot === undefined) return undefined;
    this.renewStamp(key, slot);
    return this.slotValues[slot];
  }

  noteOf(key: Bytes, note: Note): number | undefined {
    const slot = this.slots.positionOf(key);
    return slot === undefined ? undefined : this.notes[NOTES * slot + note];
  }

  setNote(key: Bytes, note: Note, value: number): void {
    const slot = this.slots.positionOf(key);
    if (slot !== undefined) this.notes[NOTES * slot + note] = value;
  }

  /** Returns whether the key is new. */
  set(key: Bytes, value: V): boolean {
    const slot = this.slots.positionOf(key);
    if (slot !== undefined) {
      this.slotValues[slot] = value;
      this.renewStamp(key, slot);
      return false;
    }
    this.slots.add(this.slotKeys.push(key) - 1);
    this.slotValues.push(value);
    if (this.restamp) this.notes.push(this.restamp(key, undefined), Infinity);
    this.slotSerials.push(++this.lastSerial);
    return true;
  }

  delete(key: Bytes): boolean {
    const slot = this.slots.remove(key);
    if (slot === undefined) return false;
    this.slotKeys[slot] = this.slotValues[slot] = undefined;
    if (this.slotKeys.length > this.size * SLOTS_PER_KEY) this.compact();
    return true;
  }

  clear(): void {
    if (this.slotKeys.length > 0) this.truncate(0);
  }

  /** Oldest first, in a new array. */
  keys(): Bytes[] {
    return this.slotKeys.filter((key) => key !== undefined);
  }

  /** The map must not change meanwhile. */
  forEach(visit: (key: Bytes, value: V) => void): void {
    this.slotKeys.forEach((key, slot) => key !== undefined && visit(key, this.slotValues[slot] as V));
  }

  randomKey(random: Random): Bytes | undefined {
    let key: Bytes | undefined;
    while (key === undefined && this.size > 0) key = this.slotKeys[Math.floor(random() * this.slotKeys.length)];
    return key;
  }

  /** Oldest first, on to the keys added meanwhile. An open cursor survives writes too. */
  scan(): Scan<Bytes> {
    return scanOf((from) => {
      let serial = Number(from ?? 0);
      let slot = -1;
      return {
        next: () => {
          slot = this.slotSerials[slot] === serial ? slot + 1 : this.slotsUpTo(serial);
          for (; slot < this.slotKeys.length; slot++) {
            const item = this.slotKeys[slot];
            if (item === undefined) continue;
            serial = this.slotSerials[slot];
            return { value: { item, continuation: String(serial) } };
          }
          return { done: true, value: undefined };
        },
      };
    });
  }

  /** Pages run from new to old, so that a client that writes a key for each one it reads still comes to an end. */
  page(cursor: number, count: number): Page {
    const keys: Bytes[] = [];
    for (let slot = this.slotsUpTo(cursor || Infinity) - 1; slot >= 0; slot--) {
      const key = this.slotKeys[slot];
      if (key === undefined) continue;
      if (keys.length === count) return { keys: keys.reverse(), cursor: this.slotSerials[slot] };
      keys.push(key);
    }
    return { keys: keys.reverse(), cursor: 0 };
  }

  private renewStamp(key: Bytes, slot: number): void {
    if (this.restamp) this.notes[NOTES * slot + STAMP] = this.restamp(key, this.notes[NOTES * slot + STAMP]);
  }

  /** How many slots have this serial or a lower one. */
  private slotsUpTo(serial: number): number {
    return lowerBound(this.slotSerials, serial + 1, 0, this.slotSerials.length);
  }

  private compact(): void {
    let used = 0;
    this.slotKeys.forEach((key, slot) => {
      if (key === undefined) return;
      this.slotKeys[used] = key;
      this.slotValues[used] = this.slotValues[slot];
      for (let note = 0; this.restamp && note < NOTES; note++)
        this.notes[NOTES * used + note] = this.notes[NOTES * slot + note];
      this.slotSerials[used++] = this.slotSerials[slot];
    });
    this.truncate(used);
  }

  private truncate(length: number): void {
    this.slotKeys.length = this.slotValues.length = this.slotSerials.length = length;
    if (this.restamp) this.notes.length = NOTES * length;
    this.slots = new RememberingTable(this.slotKeys);
  }
}

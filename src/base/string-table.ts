import type { Bytes } from "./bytes.js";

const EMPTY = 0;
const SMALLEST_TABLE = 16;

/** Differs between processes, so that no one can prepare strings that collide. */
const SEED = Math.floor(Math.random() * 2 ** 30);

/** Never EMPTY. */
function hashOf(text: Bytes): number {
  let hash = SEED;
  for (let at = 0; at < text.length; at++) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash | (1 << 31);
}

/**
 * Finds where a string stands in its owner's array. For strings that have just been cut out of a request it is about
 * twice as fast as a Map, which calls out of JavaScript to hash them and reads another string for every collision.
 */
export class StringTable {
  size = 0;
  /** Hash and position in turn. An entry lies in the first free slot from that of its hash; half the slots stay free. */
  private table = new Int32Array(SMALLEST_TABLE);

  /** It starts with what the array holds, which must be distinct, and then knows only what it is told. */
  constructor(protected readonly strings: readonly (Bytes | undefined)[]) {
    strings.forEach((text, position) => text !== undefined && this.add(position));
  }

  positionOf(text: Bytes): number | undefined {
    const slot = this.find(text, hashOf(text));
    return this.table[slot] === EMPTY ? undefined : this.table[slot + 1];
  }

  has(text: Bytes): boolean {
    return this.positionOf(text) !== undefined;
  }

  /** Takes note of a string, new to the table, that has been put at this position. */
  add(position: number): void {
    this.put(hashOf(this.strings[position] as Bytes), position);
    if (4 * ++this.size <= this.table.length) return;
    const old = this.table;
    this.table = new Int32Array(2 * old.length);
    for (let slot = 0; slot < old.length; slot += 2) if (old[slot] !== EMPTY) this.put(old[slot], old[slot + 1]);
  }

  /** Forgets a string that is still in the array, and returns its position. */
  remove(text: Bytes): number | undefined {
    const { table } = this;
    const mask = table.length - 2;
    let gap = this.find(text, hashOf(text));
    if (table[gap] === EMPTY) return undefined;
    const position = table[gap + 1];
    // The entries that were pushed past the gap move back into it, so that no search stops short of them.
    for (let slot = (gap + 2) & mask; table[slot] !== EMPTY; slot = (slot + 2) & mask) {
      if (((slot - (table[slot] << 1)) & mask) < ((slot - gap) & mask)) continue;
      table[gap] = table[slot];
      table[gap + 1] = table[slot + 1];
      gap = slot;
    }
    table[gap] = EMPTY;
    this.size--;
    return position;
  }

  /** The slot that holds the string, or else a free one. */
  private find(text: Bytes, hash: number): number {
    const { table, strings } = this;
    const mask = table.length - 2;
    let slot = (hash << 1) & mask;
    while (table[slot] !== EMPTY && (table[slot] !== hash || strings[table[slot + 1]] !== text))
      slot = (slot + 2) & mask;
    return slot;
  }

  private put(hash: number, position: number): void {
    const { table } = this;
    const mask = table.length - 2;
    let slot = (hash << 1) & mask;
    while (table[slot] !== EMPTY) slot = (slot + 2) & mask;
    table[slot] = hash;
    table[slot + 1] = position;
  }
}

/** For an owner that is asked about one string several times in a row, as a command asks about its key. */
export class RememberingTable extends StringTable {
  private latest: Bytes | undefined = undefined;
  private latestPosition: number | undefined = undefined;

  override positionOf(text: Bytes): number | undefined {
    if (text === this.latest) return this.latestPosition;
    this.latest = text;
    return (this.latestPosition = super.positionOf(text));
  }

  override add(position: number): void {
    super.add(position);
    this.latest = this.strings[position];
    this.latestPosition = position;
  }

  override remove(text: Bytes): number | undefined {
    this.latest = text;
    this.latestPosition = undefined;
    return super.remove(text);
  }
}

/** A map that only grows, and is asked for strings that have just been cut out of a request. */
export class StringMap<V> {
  private readonly keys: Bytes[] = [];
  private readonly values: V[] = [];
  private readonly table = new StringTable(this.keys);

  get(key: Bytes): V | undefined {
    const position = this.table.positionOf(key);
    return position === undefined ? undefined : this.values[position];
  }

  /** The key must be new. */
  add(key: Bytes, value: V): void {
    this.values.push(value);
    this.table.add(this.keys.push(key) - 1);
  }
}

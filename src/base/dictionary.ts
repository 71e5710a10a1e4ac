import { type Bytes, detach } from "./bytes.js";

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
 * Gives each of some strings a small integer id. For strings that have just been cut out of a text it is about
 * twice as fast as a Map, which calls out of JavaScript to hash them and reads a string for every collision.
 */
export class Dictionary {
  size = 0;
  /** Hash and id in turn. An entry lies in the first free slot from that of its hash; half the slots stay free. */
  private table = new Int32Array(SMALLEST_TABLE);
  private readonly texts: (Bytes | undefined)[] = [];
  private readonly freeIds: number[] = [];

  idOf(text: Bytes): number | undefined {
    const slot = this.find(text, hashOf(text));
    return this.table[slot] === EMPTY ? undefined : this.table[slot + 1];
  }

  has(text: Bytes): boolean {
    return this.idOf(text) !== undefined;
  }

  /** Undefined if the id is not in use. */
  textOf(id: number): Bytes | undefined {
    return this.texts[id];
  }

  /** The string's id. A new one is that of a deleted string, or else the lowest never used. */
  add(text: Bytes): number {
    const hash = hashOf(text);
    const slot = this.find(text, hash);
    if (this.table[slot] !== EMPTY) return this.table[slot + 1];
    const id = this.freeIds.pop() ?? this.texts.length;
    this.texts[id] = detach(text);
    this.table[slot] = hash;
    this.table[slot + 1] = id;
    if (4 * ++this.size > this.table.length) this.grow();
    return id;
  }

  /** The id must be in use. */
  delete(id: number): void {
    const { table } = this;
    const mask = table.length - 2;
    const text = this.texts[id] as Bytes;
    let gap = this.find(text, hashOf(text));
    // The entries that were pushed past the gap move back into it, so that no search stops short of them.
    for (let slot = (gap + 2) & mask; table[slot] !== EMPTY; slot = (slot + 2) & mask) {
      if (((slot - (table[slot] << 1)) & mask) < ((slot - gap) & mask)) continue;
      table[gap] = table[slot];
      table[gap + 1] = table[slot + 1];
      gap = slot;
    }
    table[gap] = EMPTY;
    this.texts[id] = undefined;
    this.freeIds.push(id);
    this.size--;
  }

  /** The slot that holds the string, or the free one where it belongs. */
  private find(text: Bytes | undefined, hash: number): number {
    const { table, texts } = this;
    const mask = table.length - 2;
    let slot = (hash << 1) & mask;
    while (table[slot] !== EMPTY && (table[slot] !== hash || texts[table[slot + 1]] !== text)) slot = (slot + 2) & mask;
    return slot;
  }

  private grow(): void {
    const old = this.table;
    this.table = new Int32Array(2 * old.length);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === EMPTY) continue;
      const slot = this.find(undefined, old[from]);
      this.table[slot] = old[from];
      this.table[slot + 1] = old[from + 1];
    }
  }
}

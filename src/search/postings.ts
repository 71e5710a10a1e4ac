import { Blocks, blockSizeFor, grown, keepRead, NO_ITEMS, prefetch, type Run, startOf } from "../base/int-lists.js";

// The header of a list. Its block has room for CAPACITY documents, and then for as many positions.
const ADDRESS = 0;
const CAPACITY = 1;
const LENGTH = 2;
/** How many of the first entries are in order, with no removal among them. */
const SETTLED = 3;
const HEADER_SIZE = 4;

/** In place of a position: this entry cancels all the earlier ones of its document. A position can be a little below zero. */
const REMOVAL = -(2 ** 30);

/** The share of its room that a full list must have free once it has been settled, or else it grows. */
const SLACK = 1 / 4;

/** The document of each occurrence of a term. Its position lies `positionOffset` further on in the same array. */
export interface PostingRun extends Run {
  readonly positionOffset: number;
}

const NO_OCCURRENCES: PostingRun = { items: NO_ITEMS, start: 0, end: 0, positionOffset: 0 };

/**
 * For each term, its occurrences in one field, by ascending document and position.
 *
 * A write only appends, so that its cost does not depend on how common its words are. A list is put in order when it
 * is next read or runs out of room, which takes no longer than reading it.
 *
 *     settled        appended                   settled
 *     1 4 4 7 9  |  -4  4  2  -9      =>      1 2 4 7  |
 */
export class Postings {
  private readonly blocks = new Blocks();
  private headers = NO_ITEMS;
  /** It follows all others in any list, which spares a new document the wait to read the ends of its lists. */
  private highestDoc = 0;

  /** The length of all lists together. */
  get total(): number {
    let total = 0;
    for (let term = 0; HEADER_SIZE * term < this.headers.length; term++) total += this.length(term);
    return total;
  }

  /** How often the term occurs. */
  length(term: number): number {
    const { headers } = this;
    const header = HEADER_SIZE * term;
    if (header >= headers.length) return 0;
    if (headers[header + SETTLED] < headers[header + LENGTH]) this.settle(header);
    return headers[header + LENGTH];
  }

  /** Valid until the next write. */
  run(term: number): PostingRun {
    const length = this.length(term);
    if (length === 0) return NO_OCCURRENCES;
    const address = this.headers[HEADER_SIZE * term + ADDRESS];
    const start = startOf(address);
    const positionOffset = this.headers[HEADER_SIZE * term + CAPACITY];
    return { items: this.blocks.chunkOf(address), start, end: start + length, positionOffset };
  }

  /** For terms whose lists are about to be read. In loops this tight, the waits for memory overlap. */
  prefetch(terms: readonly number[]): void {
    const present = terms.filter((term) => this.length(term) > 0);
    prefetch(present.map((term) => this.run(term)));
  }

  /** The same for terms that are about to be added to. */
  prefetchEnds(terms: readonly number[]): void {
    const { headers, blocks } = this;
    let any = 0;
    for (let at = 0; at < terms.length; at++)
      if (HEADER_SIZE * terms[at] < headers.length) any |= headers[HEADER_SIZE * terms[at]];
    for (let at = 0; at < terms.length; at++) {
      const header = HEADER_SIZE * terms[at];
      if (header >= headers.length || headers[header + LENGTH] === 0) continue;
      const items = blocks.chunkOf(headers[header + ADDRESS]);
      const last = startOf(headers[header + ADDRESS]) + headers[header + LENGTH] - 1;
      any |= items[last] | items[last + headers[header + CAPACITY]];
    }
    keepRead(any);
  }

  /** A document's positions must be added in ascending order. */
  add(term: number, doc: number, position: number): void {
    const header = HEADER_SIZE * term;
    if (header >= this.headers.length) this.headers = grown(this.headers, header + HEADER_SIZE);
    const { headers } = this;
    if (headers[header + LENGTH] === headers[header + CAPACITY]) this.makeRoom(header);
    const items = this.blocks.chunkOf(headers[header + ADDRESS]);
    const length = headers[header + LENGTH]++;
    const at = startOf(headers[header + ADDRESS]) + length;
    items[at] = doc;
    items[at + headers[header + CAPACITY]] = position;
    if (doc > this.highestDoc) this.highestDoc = doc;
    const isInOrder = doc === this.highestDoc || length === 0 || items[at - 1] <= doc;
    if (isInOrder && headers[header + SETTLED] === length && position !== REMOVAL) headers[header + SETTLED]++;
  }

  /** Takes out all of the document's occurrences, if it has any. */
  remove(term: number, doc: number): void {
    const header = HEADER_SIZE * term;
    if (header < this.headers.length && this.headers[header + LENGTH] > 0) this.add(term, doc, REMOVAL);
  }

  clear(term: number): void {
    const header = HEADER_SIZE * term;
    if (header >= this.headers.length || this.headers[header + CAPACITY] === 0) return;
    this.blocks.release(this.headers[header + ADDRESS], 2 * this.headers[header + CAPACITY]);
    this.headers.fill(0, header, header + HEADER_SIZE);
  }

  private makeRoom(header: number): void {
    const { headers, blocks } = this;
    if (headers[header + SETTLED] < headers[header + LENGTH]) this.settle(header);
    const length = headers[header + LENGTH];
    const oldAddress = headers[header + ADDRESS];
    const oldCapacity = headers[header + CAPACITY];
    const capacity = blockSizeFor(Math.ceil(length / (1 - SLACK)) || 1);
    if (capacity === oldCapacity) return;
    const address = blocks.take(2 * capacity);
    const items = blocks.chunkOf(address);
    const oldItems = blocks.chunkOf(oldAddress);
    for (let from = startOf(oldAddress), to = startOf(address), end = to + length; to < end; from++, to++) {
      items[to] = oldItems[from];
      items[to + capacity] = oldItems[from + oldCapacity];
    }
    if (oldCapacity > 0) blocks.release(oldAddress, 2 * oldCapacity);
    headers[header + ADDRESS] = address;
    headers[header + CAPACITY] = capacity;
  }

  /** Merges the appended entries into the settled ones, from the back, and then closes the gap that removals leave. */
  private settle(header: number): void {
    const { headers } = this;
    const items = this.blocks.chunkOf(headers[header + ADDRESS]);
    const start = startOf(headers[header + ADDRESS]);
    const offset = headers[header + CAPACITY];
    const end = start + headers[header + LENGTH];
    let unread = start + headers[header + SETTLED];
    let written = end;
    let removed = -1;
    for (let left = appended.sortFrom(items, unread, end, offset) - 1; left >= 0; left--) {
      const doc = appended.docAt(left);
      if (doc === removed) continue;
      while (unread > start && items[unread - 1] > doc) {
        items[--written] = items[--unread];
        items[written + offset] = items[unread + offset];
      }
      const position = appended.positionAt(left);
      if (position === REMOVAL) {
        removed = doc;
        while (unread > start && items[unread - 1] === doc) unread--;
      } else {
        items[--written] = doc;
        items[written + offset] = position;
      }
    }
    for (; written < end; unread++, written++) {
      items[unread] = items[written];
      items[unread + offset] = items[written + offset];
    }
    headers[header + LENGTH] = headers[header + SETTLED] = unread - start;
  }
}

/** Up to here, sorting by insertion is done before the built-in sort has begun. */
const FEW = 24;

/** A copy of the entries that have been appended to a list, by document and then in the order in which they came. */
class SortedEntries {
  /** Each has a document in its whole part, and in its fraction the place of the entry. */
  private keys = new Float64Array(0);
  private positions = new Int32Array(0);

  /** Returns how many they are. */
  sortFrom(items: Int32Array, start: number, end: number, positionOffset: number): number {
    const count = end - start;
    if (count > this.keys.length) {
      this.keys = new Float64Array(blockSizeFor(count));
      this.positions = new Int32Array(this.keys.length);
    }
    const { keys, positions } = this;
    for (let place = 0; place < count; place++) {
      const key = items[start + place] + place / keys.length;
      let at = place;
      for (; count <= FEW && at > 0 && keys[at - 1] > key; at--) keys[at] = keys[at - 1];
      keys[at] = key;
      positions[place] = items[start + positionOffset + place];
    }
    if (count > FEW) keys.subarray(0, count).sort();
    return count;
  }

  docAt(rank: number): number {
    return this.keys[rank] | 0;
  }

  positionAt(rank: number): number {
    return this.positions[((this.keys[rank] - this.docAt(rank)) * this.keys.length) | 0];
  }
}

const appended = new SortedEntries();

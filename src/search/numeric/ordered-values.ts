import { type Run, runOf } from "../../base/int-lists.js";

const BLOCK_CAPACITY = 128;

const precedes = (value: number, doc: number, otherValue: number, otherDoc: number): boolean =>
  value < otherValue || (value === otherValue && doc < otherDoc);

/** Neighbouring entries. Writes leave them in any order; they are sorted, by value and then document, when that matters. */
class Block {
  readonly values = new Float64Array(BLOCK_CAPACITY);
  readonly docs = new Int32Array(BLOCK_CAPACITY);
  length = 0;
  /** How many of the first entries are known to be in order. */
  private sorted = 0;

  push(value: number, doc: number): void {
    this.values[this.length] = value;
    this.docs[this.length++] = doc;
  }

  remove(value: number, doc: number): void {
    const { values, docs } = this;
    const last = --this.length;
    let at = 0;
    while (at < last && (docs[at] !== doc || values[at] !== value)) at++;
    values[at] = values[last];
    docs[at] = docs[last];
    this.sorted = Math.min(this.sorted, at);
  }

  sort(): this {
    const { values, docs } = this;
    for (; this.sorted < this.length; this.sorted++) {
      let at = this.sorted;
      const value = values[at];
      const doc = docs[at];
      for (; at > 0 && precedes(value, doc, values[at - 1], docs[at - 1]); at--) {
        values[at] = values[at - 1];
        docs[at] = docs[at - 1];
      }
      values[at] = value;
      docs[at] = doc;
    }
    return this;
  }

  /** How many entries precede this one. The block must be sorted. */
  rank(value: number, doc: number): number {
    let low = 0;
    for (let high = this.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (precedes(this.values[middle], this.docs[middle], value, doc)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Takes over another block's entries from `from` onwards. */
  takeTail(other: Block, from: number): this {
    for (let at = from; at < other.length; at++) this.push(other.values[at], other.docs[at]);
    other.length = from;
    other.sorted = Math.min(other.sorted, from);
    return this;
  }
}

export interface Range {
  readonly min: number;
  readonly max: number;
  readonly excludesMin: boolean;
  readonly excludesMax: boolean;
}

export const isWithin = ({ min, max, excludesMin, excludesMax }: Range, value: number): boolean =>
  (excludesMin ? value > min : value >= min) && (excludesMax ? value < max : value <= max);

/** Stand-ins for a document, which place a bound before or after all entries of its value. */
const BEFORE_ALL = -1;
const AFTER_ALL = 2 ** 30 - 1;

/** Pairs of number and document in ascending order: the leaves of a B-tree, under one flat list. */
export class OrderedValues {
  /** None is empty, unless it is the only one. */
  private readonly blocks = [new Block()];
  /** Between each two blocks, a pair that follows all of the first and precedes none of the second. */
  private readonly fenceValues: number[] = [];
  private readonly fenceDocs: number[] = [];

  insert(value: number, doc: number): void {
    const index = this.blockFor(value, doc);
    const block = this.blocks[index];
    block.push(value, doc);
    if (block.length === BLOCK_CAPACITY) this.split(index);
  }

  /** The pair must be present. */
  remove(value: number, doc: number): void {
    const { blocks } = this;
    const index = this.blockFor(value, doc);
    const block = blocks[index];
    block.remove(value, doc);
    if (blocks.length === 1) return;
    const first = Math.min(index, blocks.length - 2);
    if (block.length === 0 || blocks[first].length + blocks[first + 1].length < BLOCK_CAPACITY / 2) this.join(first);
  }

  /** An upper bound on the number of entries in the range, found without reading any. */
  mostWithin(range: Range): number {
    const { first, last } = this.endsOf(range);
    return Math.max(last - first + 1, 0) * BLOCK_CAPACITY;
  }

  /** The documents with a value in the range, in runs by ascending value. Valid until the next write. */
  within(range: Range): Run[] {
    const { min, max } = range;
    const { first, last, lowDoc, highDoc } = this.endsOf(range);
    const blocks = this.blocks.slice(first, last + 1);
    return blocks.map((block, index) =>
      runOf(
        block.sort().docs,
        index === 0 ? block.rank(min, lowDoc) : 0,
        index === blocks.length - 1 ? block.rank(max, highDoc) : block.length,
      ),
    );
  }

  /** The blocks in which a range begins and ends, and where among the entries of each bound. */
  private endsOf({
    min,
    max,
    excludesMin,
    excludesMax,
  }: Range): Record<"first" | "last" | "lowDoc" | "highDoc", number> {
    const lowDoc = excludesMin ? AFTER_ALL : BEFORE_ALL;
    const highDoc = excludesMax ? BEFORE_ALL : AFTER_ALL;
    return { first: this.blockFor(min, lowDoc), last: this.blockFor(max, highDoc), lowDoc, highDoc };
  }

  private split(index: number): void {
    const second = new Block().takeTail(this.blocks[index].sort(), BLOCK_CAPACITY / 2);
    this.blocks.splice(index + 1, 0, second);
    this.fenceValues.splice(index, 0, second.values[0]);
    this.fenceDocs.splice(index, 0, second.docs[0]);
  }

  private join(index: number): void {
    this.blocks[index].takeTail(this.blocks.splice(index + 1, 1)[0], 0);
    this.fenceValues.splice(index, 1);
    this.fenceDocs.splice(index, 1);
  }

  /** The block in which the entry is, or would be. */
  private blockFor(value: number, doc: number): number {
    const { fenceValues, fenceDocs } = this;
    let low = 0;
    for (let high = fenceValues.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (precedes(value, doc, fenceValues[middle], fenceDocs[middle])) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

// Where words lie in a document, and whether they lie close together. Nothing here allocates for a document.
import type { Run } from "../../base/int-lists.js";
import type { PostingRun, Postings } from "../postings.js";

/** Ascending word positions, in room that serves one document after another. */
export class Positions {
  readonly items: number[] = [0, 0, 0, 0];
  length = 0;
  /** How many of them a walk has passed. */
  passed = 0;

  get current(): number {
    return this.items[this.passed];
  }

  clear(): void {
    this.length = this.passed = 0;
  }

  /** Merges in a stretch of ascending numbers. */
  merge(source: Int32Array, start: number, end: number): void {
    const { items } = this;
    let own = this.length;
    let written = (this.length += end - start);
    while (items.length < written) items.push(0);
    while (end > start) {
      const position = source[--end];
      while (own > 0 && items[own - 1] > position) items[--written] = items[--own];
      items[--written] = position;
    }
  }

  toArray(): number[] {
    return this.items.slice(0, this.length);
  }
}

/** Anything that has places in documents. */
export interface Locator {
  /** Adds its positions in the document, if it has any. */
  read(doc: number, into: Positions): void;
}

/** Over so few entries, a step at a time is quicker than a search, whose branches are guessed wrong. */
const NEARBY = 16;

/** A place among ascending documents, which moves quickly to one a little further on. */
export class RunCursor implements Run {
  readonly items: Int32Array;
  readonly start: number;
  readonly end: number;
  protected at: number;

  constructor({ items, start, end }: Run) {
    this.items = items;
    this.at = this.start = start;
    this.end = end;
  }

  /** Moves to the first document from this one on, and gives it, or -1. */
  skipTo(doc: number): number {
    const { items, start, end } = this;
    let { at } = this;
    if (at > start && items[at - 1] >= doc) at = start;
    for (let stride = NEARBY; at + NEARBY < end && items[at + NEARBY] < doc;) {
      if (at + stride < end && items[at + stride] < doc) {
        at += stride;
        stride *= 2;
      } else stride >>= 1;
    }
    while (at < end && items[at] < doc) at++;
    this.at = at;
    return at < end ? items[at] : -1;
  }

  /** Moves to the document, and says whether it is among them. */
  seek(doc: number): boolean {
    return this.skipTo(doc) === doc;
  }
}

/** The same in the postings of one term. */
export class PostingCursor extends RunCursor {
  private readonly positionOffset: number;

  constructor(run: PostingRun) {
    super(run);
    this.positionOffset = run.positionOffset;
  }

  /** How often the document that `seek` has found has the term. */
  count(): number {
    const { items, end } = this;
    let next = this.at + 1;
    while (next < end && items[next] === items[this.at]) next++;
    return next - this.at;
  }

  /** Adds the term's positions in that document. */
  read(into: Positions): void {
    const first = this.at + this.positionOffset;
    into.merge(this.items, first, first + this.count());
  }
}

/** Reads the positions of some terms in one field. */
export class PositionReader implements Locator {
  private readonly cursors: PostingCursor[] = [];

  constructor(postings: Postings, terms: readonly number[]) {
    for (const term of terms) if (postings.length(term) > 0) this.cursors.push(new PostingCursor(postings.run(term)));
  }

  get isEmpty(): boolean {
    return this.cursors.length === 0;
  }

  read(doc: number, into: Positions): void {
    const { cursors } = this;
    for (let at = 0; at < cursors.length; at++) if (cursors[at].seek(doc)) cursors[at].read(into);
  }
}

export interface Reach {
  /** The most other words that may lie between the first part and the last. */
  readonly slop: number;
  readonly inOrder: boolean;
  /**
   * Whether each part needs a position of its own; unless they are in order, they must then have no word in common.
   * Otherwise parts may share one, though out of order not all of them, and a part that has none is passed over.
   */
  readonly areDistinct: boolean;
}

/** Tests whether some parts lie close enough together in a document. */
export class Closeness {
  private readonly lists: Positions[];

  constructor(
    private readonly parts: readonly Locator[],
    private readonly reach: Reach,
  ) {
    this.lists = parts.map(() => new Positions());
  }

  holdsIn(doc: number): boolean {
    const { parts, lists } = this;
    const { slop, inOrder, areDistinct } = this.reach;
    let count = 0;
    for (let at = 0; at < parts.length; at++) {
      lists[count].clear();
      parts[at].read(doc, lists[count]);
      if (lists[count].length > 0) count++;
      else if (areDistinct) return false;
    }
    if (count === 0) return true;
    return inOrder ? lieInOrder(lists, count, slop, areDistinct ? 1 : 0) : lieTogether(lists, count, slop);
  }
}

/** From each start, every further list takes its earliest position that is at least `step` past the one before. */
function lieInOrder(lists: readonly Positions[], count: number, slop: number, step: number): boolean {
  for (const first = lists[0]; first.passed < first.length; first.passed++) {
    const start = first.current;
    let previous = start;
    let nth = 1;
    for (; nth < count; nth++) {
      const list = lists[nth];
      while (list.current < previous + step) if (++list.passed === list.length) return false;
      previous = list.current;
      if (previous - start - nth > slop) break;
    }
    if (nth === count) return true;
  }
  return false;
}

/** Slides a window that has one position from each list, by moving on whichever lies first. */
function lieTogether(lists: readonly Positions[], count: number, slop: number): boolean {
  for (;;) {
    let first = lists[0];
    let last = first.current;
    for (let nth = 1; nth < count; nth++) {
      if (lists[nth].current < first.current) first = lists[nth];
      last = Math.max(last, lists[nth].current);
    }
    const width = last - first.current;
    if (width > 0 && width - (count - 1) <= slop) return true;
    if (++first.passed === first.length) return false;
  }
}

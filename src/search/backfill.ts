import { type Continuation, drain } from "../base/cursor.js";
import type { Work } from "../base/slices.js";
import type { SearchIndex } from "./search-index.js";

const KEYS_PER_STEP = 8;

/**
 * Indexes the keys that were there before the index. Writes reach the index directly meanwhile; a key that is
 * visited afterwards is found unchanged.
 */
export class Backfill {
  finished = false;
  private from: Continuation | undefined;
  private visited = 0;
  private readonly expected: number;

  constructor(private readonly index: SearchIndex) {
    this.expected = index.db.size;
  }

  /** From 0 to 1. */
  get progress(): number {
    return this.finished ? 1 : Math.min(1, this.visited / Math.max(1, this.expected));
  }

  /** Goes on from where it stands. */
  *run(): Work<void> {
    const { index } = this;
    while (!this.finished) {
      const { items, stopped, continuation } = drain(index.db.scanKeys(this.from, { rows: KEYS_PER_STEP }));
      for (const key of items) if (index.covers(key)) index.update(key, index.db.peek(key));
      this.visited += items.length;
      this.from = continuation;
      if (stopped === "exhausted") this.finished = true;
      else yield;
    }
  }
}

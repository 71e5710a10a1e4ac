// The stages in which Redis's way of pulling one row at a time, and of keeping its best rows, shows in the reply.
import { MinMaxHeap } from "../../../base/min-max-heap.js";
import type { Work } from "../../../base/slices.js";
import { CommandError } from "../../../protocol/errors.js";
import { BATCH_ROWS } from "../../../search/aggregate/pipeline.js";
import { LimitStage, type Stage } from "../../../search/aggregate/stages.js";
import type { Compare, Row } from "../../../search/aggregate/value.js";

/** How far a run has got. */
export interface Progress {
  /** The error of the row at which the rows ended, unless a LIMIT had ended them before. */
  failure?: CommandError;
  /** That row, or the last that a LIMIT let through. */
  lastRow?: Row;
}

/** Passes on the rows before the first on which an expression fails. */
export class UntilFailure implements Stage {
  closed = false;

  constructor(
    private readonly evaluate: (row: Row) => boolean,
    private readonly progress: Progress,
  ) {}

  push(rows: Row[]): Row[] {
    const kept: Row[] = [];
    let at = 0;
    try {
      for (; at < rows.length; at++) if (this.evaluate(rows[at])) kept.push(rows[at]);
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      this.closed = true;
      Object.assign(this.progress, { failure: error, lastRow: rows[at] });
    }
    return kept;
  }
}

export class Pager extends LimitStage {
  constructor(
    offset: number,
    count: number,
    private readonly progress: Progress,
  ) {
    super(offset, count);
  }

  override push(rows: Row[]): Row[] {
    const page = super.push(rows);
    if (this.closed && page.length > 0) Object.assign(this.progress, { failure: undefined, lastRow: page.at(-1) });
    return page;
  }
}

/** Sorts where the outcome depends on the heap: groups, which have no ids to break ties with, and values with no order. */
export class HeapSorter implements Stage {
  private readonly heap: MinMaxHeap<Row>;
  private isCut = false;
  /** The first row comes in the wrapper of the last document, whose id it keeps, and hands on when it drops out. */
  private withId: Row | undefined;

  /** Of two rows that `compare` cannot tell apart, each comes after the other, or if `descending`, before it. */
  constructor(
    private readonly compare: Compare<Row>,
    private readonly descending: boolean,
    private readonly max: number,
    private readonly onCut?: () => void,
  ) {
    this.heap = new MinMaxHeap((a, b) => this.merit(a, b));
  }

  push(rows: Row[]): Row[] {
    const { heap } = this;
    for (const row of rows) {
      this.isCut = heap.size === this.max;
      this.withId ??= row;
      if (!this.isCut) heap.add(row);
      else if (this.replaceLeastBy(row) === this.withId) this.withId = undefined;
    }
    return [];
  }

  *finish(): Work<Row[]> {
    const rows: Row[] = [];
    while (this.heap.size > 0) if (rows.push(this.heap.takeGreatest()) % BATCH_ROWS === 0) yield;
    if (this.isCut) this.onCut?.();
    return rows;
  }

  /** Returns the row that drops out. */
  private replaceLeastBy(row: Row): Row {
    const { least } = this.heap;
    if (this.merit(row, least) <= 0) return row;
    this.heap.replaceLeast(row);
    return least;
  }

  private merit(a: Row, b: Row): number {
    return -this.compare(a, b) || (this.descending === (b === this.withId) ? -1 : 1);
  }
}

/** Lets rows through, and acts when there are no more. */
export class Conclusion implements Stage {
  constructor(private readonly conclude: () => void) {}

  push(rows: Row[]): Row[] {
    return rows;
  }

  *finish(): Work<Row[]> {
    yield this.conclude();
    return [];
  }
}

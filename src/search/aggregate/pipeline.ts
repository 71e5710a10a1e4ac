import { isPauseDue, type Work } from "../../base/slices.js";
import type { Stage } from "./stages.js";
import type { Row } from "./value.js";

/** A row starts with its document's id in this slot, and nothing else. The profile hands out the other slots. */
export const DOC_SLOT = 0;

/** How many rows are handled between two chances to pause. */
export const BATCH_ROWS = 256;

/** Stages differ widely. With this, only a pipeline of less than a batch goes without a pause after each. */
const ROW_EFFORT = 128;

type RowSource = (start: number, end: number) => Row[];

/** Sends rows through the stages, a batch at a time, and adds those that come out to `output`. */
function* feed(count: number, slice: RowSource, stages: readonly Stage[], output: Row[]): Work<void> {
  let closed = false;
  for (let start = 0; start < count && !closed; start += BATCH_ROWS) {
    let rows = slice(start, Math.min(count, start + BATCH_ROWS));
    for (const stage of stages) {
      rows = stage.push(rows);
      closed ||= stage.closed === true;
      if (isPauseDue(count * ROW_EFFORT)) yield;
      if (rows.length === 0) break;
    }
    for (const row of rows) output.push(row);
  }
}

function rowsOf(docs: ArrayLike<number>, start: number, end: number, width: number): Row[] {
  const rows = new Array<Row>(end - start);
  for (let at = start; at < end; at++) {
    const row: Row = new Array<undefined>(width);
    row[DOC_SLOT] = docs[at];
    rows[at - start] = row;
  }
  return rows;
}

/** `width` is the number of slots in a row. */
export function* runPipeline(stages: readonly Stage[], width: number, docs: ArrayLike<number>): Work<Row[]> {
  const output: Row[] = [];
  yield* feed(docs.length, (start, end) => rowsOf(docs, start, end, width), stages, output);
  for (const [position, stage] of stages.entries()) {
    const held = stage.finish && (yield* stage.finish());
    if (held) yield* feed(held.length, (start, end) => held.slice(start, end), stages.slice(position + 1), output);
  }
  return output;
}

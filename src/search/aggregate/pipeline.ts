import type { Work } from "../../base/slices.js";
import type { Stage } from "./stages.js";
import type { Row } from "./value.js";

/** A row starts with its document's id in this slot, and nothing else. The profile hands out the other slots. */
export const DOC_SLOT = 0;

/** How many rows are handled between two chances to pause. */
export const BATCH_ROWS = 256;

/** Sends rows through the stages, a batch at a time, and adds those that come out to `output`. */
function* feed(count: number, rowAt: (at: number) => Row, stages: readonly Stage[], output: Row[]): Work<void> {
  let closed = false;
  for (let start = 0; start < count && !closed; start += BATCH_ROWS) {
    let rows: Row[] = [];
    for (let at = start; at < Math.min(count, start + BATCH_ROWS); at++) rows.push(rowAt(at));
    for (const stage of stages) {
      rows = stage.push(rows);
      closed ||= stage.closed === true;
      yield;
      if (rows.length === 0) break;
    }
    for (const row of rows) output.push(row);
  }
}

/** `width` is the number of slots in a row. */
export function* runPipeline(stages: readonly Stage[], width: number, docs: ArrayLike<number>): Work<Row[]> {
  const output: Row[] = [];
  const rowAt = (at: number): Row => {
    const row: Row = new Array<undefined>(width);
    row[DOC_SLOT] = docs[at];
    return row;
  };
  yield* feed(docs.length, rowAt, stages, output);
  for (const [position, stage] of stages.entries()) {
    const held = stage.finish && (yield* stage.finish());
    if (held) yield* feed(held.length, (at) => held[at], stages.slice(position + 1), output);
  }
  return output;
}

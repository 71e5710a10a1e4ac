import { median } from "../statistics.js";

/** One engine's figures, by row. A row that was not measured is absent. */
export type Column = Partial<Record<string, number>>;

export const OURS = "emulator";
export const BASELINE = "MiniSearch";

/** The rows besides those of the recorded rates. */
export const PING = "ping";
export const MEMORY = "memory MiB";
export const RECALL = "hnsw recall %";
export const MATCHES = "matches in sample";

/** Leaves out a row that any run lacks. */
export function medianColumn(runs: readonly Column[]): Column {
  const samples = Object.keys(runs[0]).map((row) => [row, runs.map((run) => run[row] ?? NaN)] as const);
  const complete = samples.filter(([, values]) => values.every(Number.isFinite));
  return Object.fromEntries(complete.map(([row, values]) => [row, median(values)]));
}

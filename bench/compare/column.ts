import { median } from "../statistics.js";

/** One server's figures, by row. A row that was not measured is absent. */
export type Column = Partial<Record<string, number>>;

/** The rows that are not rates. */
export const MEMORY = "memory MiB";
export const RECALL = "hnsw recall %";
export const MATCHES = "matches in sample";

export const isRate = (row: string): boolean => ![MEMORY, RECALL, MATCHES].includes(row);

/** The rows of applications are named after theirs: "articles: phrase". */
export const isOfApplication = (row: string): boolean => row.includes(": ");

/** Leaves out a row that any run lacks. A peer is fresh only in its first run, so of memory the least counts. */
export function medianColumn(runs: readonly Column[]): Column {
  const samples = Object.keys(runs[0]).map((row) => [row, runs.map((run) => run[row] ?? NaN)] as const);
  const complete = samples.filter(([, values]) => values.every(Number.isFinite));
  return Object.fromEntries(
    complete.map(([row, values]) => [row, row === MEMORY ? Math.min(...values) : median(values)]),
  );
}

export const ratiosOf = (ours: Column, theirs: Column): Column =>
  Object.fromEntries(Object.entries(ours).map(([row, value = NaN]) => [row, value / (theirs[row] ?? NaN)]));

export function geometricMean(column: Column, counts: (row: string) => boolean): number {
  const logs = Object.entries(column).flatMap(([row, value = NaN]) =>
    isRate(row) && counts(row) ? Math.log(value) : [],
  );
  return Math.exp(logs.reduce((sum, log) => sum + log, 0) / logs.length);
}

// Distances and scores are sums of floats, whose last digits depend on the order of adding.
import { inside, type Noted } from "./notation.js";
import type { Page, Row } from "./pages.js";

/** What float32 can lose over a few thousand terms. */
const RELATIVE_ERROR = 1e-5;

/** Cosine and inner product subtract nearly equal numbers, so a small distance has the error of a larger one. */
const SMALLEST_SCALE: Readonly<Record<string, number>> = { L2: 0, COSINE: 0.2, IP: 10 };

export const scaleOf = (metric: string | undefined): number => SMALLEST_SCALE[metric ?? "COSINE"] ?? 0;

function numberIn(value: Noted | undefined): number {
  const text = inside(",", value) ?? value;
  return typeof text === "string" && text !== "" ? Number(text) : NaN;
}

/** Maps each number to the least of those from which it differs only by rounding. */
function representatives(numbers: readonly number[], smallestScale: number): Map<number, number> {
  const least = new Map<number, number>();
  let previous = NaN;
  for (const number of numbers.filter(Number.isFinite).sort((a, b) => a - b)) {
    const isNear = number - previous <= RELATIVE_ERROR * Math.max(Math.abs(number), smallestScale);
    least.set(number, isNear ? (least.get(previous) ?? number) : number);
    previous = number;
  }
  return least;
}

/** The pages with their scores, and the values of these fields, made equal where they are equal but for rounding. */
export function roundedAlike(pages: readonly Page[], names: readonly string[], smallestScale: number): Page[] {
  const isRounded = (fields: readonly Noted[], at: number): boolean =>
    at % 2 === 1 && names.some((name) => name === (inside("+", fields[at - 1]) ?? fields[at - 1]));
  const rows = pages.flatMap((page) => page.rows);
  const scores = representatives(
    rows.map(({ score }) => numberIn(score)),
    0,
  );
  const values = representatives(
    rows.flatMap(({ fields }) => fields.filter((_, at) => isRounded(fields, at)).map(numberIn)),
    smallestScale,
  );
  const round = (value: Noted, least: ReadonlyMap<number, number>): Noted => {
    const rounded = least.get(numberIn(value));
    return rounded === undefined ? value : typeof value === "string" ? String(rounded) : { ",": String(rounded) };
  };
  const roundRow = (row: Row): Row => ({
    ...row,
    score: row.score && round(row.score, scores),
    fields: row.fields.map((item, at) => (isRounded(row.fields, at) ? round(item, values) : item)),
  });
  return pages.map((page) => ({ ...page, rows: page.rows.map(roundRow) }));
}

import { type Column, isRate } from "../compare/column.js";
import type { Figures } from "../compare/figures.js";
import { box, type Colour, disc, label, picture, type Point } from "./svg.js";
import { formatFigure } from "./table.js";

const TITLE = "Each profile's rate as a multiple of its real engine's";
const WIDTH = 860;
const MARGIN = 16;
const ROW_HEIGHT = 20;
const LEGEND = { y: 52, spacing: 260 };
const PLOT = { left: 210, right: 700, top: 92 };
const FIGURES = { x: 770, spacing: 70 };
const TICKS = [0.1, 0.3, 1, 3, 10, 30, 100];

/** Shapes differ as well as colours, for readers who cannot tell the colours apart. */
const STYLES: readonly { readonly colour: Colour; mark(centre: Point): string }[] = [
  { colour: "blue", mark: (centre) => disc(centre, 5, "blue") },
  { colour: "orange", mark: ([x, y]) => box([x - 4, y - 4], 8, 8, "orange") },
];

interface Series {
  readonly name: string;
  readonly ratios: Column;
  readonly style: (typeof STYLES)[number];
}

const topOf = (position: number): number => PLOT.top + position * ROW_HEIGHT;

/** What lies beyond the axis is drawn at its end. */
function xOf(ratio: number): number {
  const share = Math.log(ratio / TICKS[0]) / Math.log(TICKS[TICKS.length - 1] / TICKS[0]);
  return PLOT.left + Math.min(Math.max(share, 0), 1) * (PLOT.right - PLOT.left);
}

function heading(series: readonly Series[]): string[] {
  const legend = series.flatMap(({ name, style }, position) => {
    const x = MARGIN + 6 + position * LEGEND.spacing;
    return [style.mark([x, LEGEND.y]), label([x + 12, LEGEND.y], name, "ink")];
  });
  return [label([MARGIN, 24], TITLE, "ink", { "font-size": 16, "font-weight": "bold" }), ...legend];
}

function grid(rows: readonly string[]): string[] {
  const stripes = rows.flatMap((_, position) =>
    position % 2 === 0 ? [box([MARGIN / 2, topOf(position)], WIDTH - MARGIN, ROW_HEIGHT, "stripe")] : [],
  );
  const lines = TICKS.flatMap((ratio) => [
    box([xOf(ratio) - 0.5, PLOT.top], ratio === 1 ? 2 : 1, rows.length * ROW_HEIGHT, ratio === 1 ? "muted" : "grid"),
    label([xOf(ratio), PLOT.top - 14], `${ratio}×`, "muted", { "text-anchor": "middle" }),
  ]);
  return [...stripes, ...lines];
}

function drawRow(row: string, position: number, series: readonly Series[]): string[] {
  const y = topOf(position) + ROW_HEIGHT / 2;
  const marks = series.flatMap(({ ratios, style }, column) => {
    const ratio = ratios[row];
    if (ratio === undefined) return [];
    const figure = label([FIGURES.x + column * FIGURES.spacing, y], `${formatFigure(ratio)}×`, style.colour, {
      "text-anchor": "end",
    });
    return [style.mark([xOf(ratio), y]), figure];
  });
  return [label([MARGIN, y], row, "ink"), ...marks];
}

export function drawChart({ date, machine, runs, pairings }: Figures): string {
  const series = pairings
    .slice(0, STYLES.length)
    .flatMap(({ profile, peer }, at) =>
      peer ? { name: `${profile}, against ${peer.name}`, ratios: peer.ratios, style: STYLES[at] } : [],
    );
  const rows = [...new Set(series.flatMap(({ ratios }) => Object.keys(ratios)))].filter(isRate);
  const bottom = topOf(rows.length);
  const note = `${runs > 1 ? `Median of ${runs} runs` : "One run"} on ${date}, side by side; ${machine}.`;
  return picture(TITLE, WIDTH, bottom + 38, [
    ...heading(series),
    ...grid(rows),
    ...rows.flatMap((row, position) => drawRow(row, position, series)),
    label([MARGIN, bottom + 20], note, "muted", { "font-size": 12 }),
  ]);
}

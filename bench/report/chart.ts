import type { Column } from "../compare/column.js";
import type { Figures } from "../compare/figures.js";
import { machineScale, RATE_ROWS, recordedColumns } from "../compare/recorded.js";
import { listOf } from "../work/draw.js";
import { box, disc, label, picture, type Point, polygon } from "./svg.js";
import { formatFigure } from "./table.js";

const TITLE = "Operations per second, on a logarithmic scale";
const WIDTH = 860;
const MARGIN = 16;
const ROW_HEIGHT = 24;
const LEGEND = { y: 52, spacing: 130 };
const PLOT = { left: 130, right: 630, top: 92, bottom: 92 + RATE_ROWS.length * ROW_HEIGHT };
const RATE_X = 745;
const LEAD_X = WIDTH - MARGIN;
const RIGHT_ALIGNED = { "text-anchor": "end" };

/** Shapes differ as well as colours, for readers who cannot tell the colours apart. */
const MARKS = {
  target: ([x, y]: Point) => box([x - 1, y - 9], 2, 18, "muted"),
  "valkey-search": ([x, y]: Point) => box([x - 4.5, y - 4.5], 9, 9, "green"),
  "Redis 8": ([x, y]: Point) =>
    polygon(
      [
        [x, y - 6],
        [x + 6, y + 5],
        [x - 6, y + 5],
      ],
      "orange",
    ),
  emulator: (centre: Point) => disc(centre, 5.5, "blue"),
};

type Series = Readonly<Record<keyof typeof MARKS, Column>>;
const SERIES_NAMES = Object.keys(MARKS) as (keyof Series)[];

interface Axis {
  readonly ticks: readonly number[];
  readonly xOf: (rate: number) => number;
}

const rateOf = (column: Column, row: string): number => column[row] ?? NaN;
const topOf = (position: number): number => PLOT.top + position * ROW_HEIGHT;

function axisFor(series: Series): Axis {
  const powers = RATE_ROWS.flatMap((row) => Object.values(series).map((column) => Math.log10(rateOf(column, row))));
  const lowest = Math.floor(Math.min(...powers));
  const span = Math.ceil(Math.max(...powers)) - lowest;
  return {
    ticks: listOf(span + 1, (step) => 10 ** (lowest + step)),
    xOf: (rate) => PLOT.left + ((Math.log10(rate) - lowest) / span) * (PLOT.right - PLOT.left),
  };
}

function heading(): string[] {
  const legend = SERIES_NAMES.toReversed().flatMap((name, position) => {
    const x = MARGIN + 6 + position * LEGEND.spacing;
    return [MARKS[name]([x, LEGEND.y]), label([x + 12, LEGEND.y], name, "ink")];
  });
  return [
    label([MARGIN, 24], TITLE, "ink", { "font-size": 16, "font-weight": "bold" }),
    ...legend,
    label([RATE_X, PLOT.top - 14], "emulator", "muted", RIGHT_ALIGNED),
    label([LEAD_X, PLOT.top - 30], "against the", "muted", RIGHT_ALIGNED),
    label([LEAD_X, PLOT.top - 14], "faster engine", "muted", RIGHT_ALIGNED),
  ];
}

function grid({ ticks, xOf }: Axis): string[] {
  const stripes = RATE_ROWS.flatMap((_, position) =>
    position % 2 === 0 ? [box([MARGIN / 2, topOf(position)], WIDTH - MARGIN, ROW_HEIGHT, "stripe")] : [],
  );
  const lines = ticks.flatMap((rate) => [
    box([xOf(rate) - 0.5, PLOT.top], 1, PLOT.bottom - PLOT.top, "grid"),
    label([xOf(rate), PLOT.top - 14], formatFigure(rate), "muted", { "text-anchor": "middle" }),
  ]);
  return [...stripes, ...lines];
}

function rows(series: Series, { xOf }: Axis): string[] {
  return RATE_ROWS.flatMap((row, position) => {
    const y = topOf(position) + ROW_HEIGHT / 2;
    const ours = rateOf(series.emulator, row);
    const lead = ours / Math.max(rateOf(series["valkey-search"], row), rateOf(series["Redis 8"], row));
    return [
      label([MARGIN, y], row, "ink"),
      ...SERIES_NAMES.map((name) => MARKS[name]([xOf(rateOf(series[name], row)), y])),
      label([RATE_X, y], formatFigure(Math.round(ours)), "ink", RIGHT_ALIGNED),
      label([LEAD_X, y], `${lead.toFixed(2)}×`, "ink", RIGHT_ALIGNED),
    ];
  });
}

export function drawChart({ date, machine, runs, plainPing, emulator }: Figures): string {
  const scale = machineScale(plainPing);
  const { "redis-8": redis, ...recorded } = recordedColumns(scale);
  const series = { ...recorded, "Redis 8": redis, emulator };
  const axis = axisFor(series);
  const notes = [
    `Emulator: ${runs > 1 ? `median of ${runs} runs` : "one run"} on ${date}; ${machine}.`,
    `Real engines and targets: from an earlier run, scaled by ${formatFigure(scale)}, the ratio of plain redis-server's PING rates in the two runs.`,
  ].map((note, line) => label([MARGIN, PLOT.bottom + 20 + line * 18], note, "muted", { "font-size": 12 }));
  return picture(TITLE, WIDTH, PLOT.bottom + 56, [...heading(), ...grid(axis), ...rows(series, axis), ...notes]);
}

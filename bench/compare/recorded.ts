import type { Column } from "./column.js";
import recorded from "./recorded.json" with { type: "json" };

type Source = "valkey-search" | "redis-8" | "target";

export const RECORDED_DOCUMENTS = recorded.documents;
export const RATE_ROWS = Object.keys(recorded.rates);

/** How much faster a machine is than the recorded one, going by the PING rate of a plain redis-server. */
export const machineScale = (plainPing: number): number => plainPing / recorded.plainPing;

function columnOf(source: Source, scale: number): Column {
  const rates = Object.entries(recorded.rates).map(([row, figures]) => [row, figures[source] * scale]);
  const others = Object.entries<Column>(recorded.unscaled).map(([row, figures]) => [row, figures[source]]);
  return Object.fromEntries([...rates, ...others]);
}

/** The real engines' figures from an earlier run, and our targets, with their rates multiplied by `scale`. */
export const recordedColumns = (scale: number): Record<Source, Column> => ({
  "valkey-search": columnOf("valkey-search", scale),
  "redis-8": columnOf("redis-8", scale),
  target: columnOf("target", scale),
});

import { type Column, MATCHES, MEMORY, OURS, PING, RECALL } from "../compare/column.js";
import type { Comparison } from "../compare/comparison.js";
import { machineScale, RATE_ROWS } from "../compare/recorded.js";
import { isMet, type Relation } from "../scenarios/scenario.js";
import { formatFigure, formatTable } from "./table.js";

const ROWS = [PING, ...RATE_ROWS, MEMORY, RECALL, MATCHES];
const RELATIONS: Partial<Record<string, Relation>> = { [MEMORY]: "at most", [MATCHES]: "exactly" };

function targetsNote(ours: Column, targets: Column): string {
  const missed = ROWS.filter((row) => {
    const bound = targets[row];
    return bound !== undefined && !isMet(ours[row] ?? NaN, { relation: RELATIONS[row] ?? "at least", bound });
  });
  return missed.length > 0 ? `Targets missed: ${missed.join(", ")}.` : "Every target is met.";
}

function recordedNotes({ measured, recorded, plainPing }: Comparison): string[] {
  if (!recorded.target) return [];
  if (!plainPing) return ["* From an earlier run on another machine. A plain redis-server as a --peer scales them."];
  const scale = formatFigure(machineScale(plainPing));
  return [
    `* From an earlier run, with rates scaled by ${scale}: plain redis-server's PING rate now against then.`,
    targetsNote(measured[OURS], recorded.target),
  ];
}

export function formatComparison(comparison: Comparison): string {
  const { measured, recorded, refusals } = comparison;
  const names = [...Object.keys(measured), ...Object.keys(recorded).map((name) => `${name}*`)];
  const columns = [...Object.values(measured), ...Object.values(recorded)];
  const rows = ROWS.map((row) => [row, ...columns.map((column) => formatFigure(column[row]))]);
  return [formatTable([["per second", ...names], ...rows]), ...recordedNotes(comparison), ...refusals].join("\n\n");
}

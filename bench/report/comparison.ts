import { type Column, geometricMean, isOfApplication, isRate } from "../compare/column.js";
import type { Comparison, Pairing } from "../compare/comparison.js";
import { formatFigure, formatTable } from "./table.js";

function columnsOf({ profile, ours, peer }: Pairing): [heading: string, figures: Column][] {
  const own: [string, Column] = [`--compat ${profile}`, ours];
  return peer ? [own, [peer.name, peer.theirs], ["ratio", peer.ratios]] : [own];
}

function summaryOf({ profile, peer }: Pairing): string[] {
  if (!peer) return [];
  const [short, long] = [false, true].map((wanted) =>
    formatFigure(geometricMean(peer.ratios, (row) => isOfApplication(row) === wanted)),
  );
  const behind = Object.entries(peer.ratios).flatMap(([row, ratio = 1]) => (isRate(row) && ratio < 1 ? row : []));
  return [
    `${profile} against ${peer.name}: geometric means of ${short} on short documents and ${long} on applications; ` +
      (behind.length > 0 ? `behind on ${behind.join("; ")}.` : "ahead on every row."),
  ];
}

export function formatComparison({ pairings, miniSearch, refusals }: Comparison): string {
  const columns = [...pairings.flatMap(columnsOf), ["MiniSearch", miniSearch] as const];
  const names = [...new Set(columns.flatMap(([, column]) => Object.keys(column)))];
  const rows = [...names.filter(isRate), ...names.filter((name) => !isRate(name))].map((name) => [
    name,
    ...columns.map(([, column]) => formatFigure(column[name])),
  ]);
  const table = formatTable([["per second", ...columns.map(([heading]) => heading)], ...rows]);
  return [table, ...pairings.flatMap(summaryOf), ...refusals].join("\n\n");
}

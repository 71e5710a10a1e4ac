import type { Outcome } from "../scenarios/catalog.js";
import { type Finding, isMet } from "../scenarios/scenario.js";
import { formatFigure, formatTable } from "./table.js";

function cellsOf({ name, value, target }: Finding): string[] {
  if (!target) return [name, formatFigure(value), "", ""];
  const verdict = isMet(value, target) ? "yes" : "NO";
  return [name, formatFigure(value), `${target.relation} ${formatFigure(target.bound)}`, verdict];
}

export function formatOutcome(scenario: string, outcome: Outcome): string {
  if ("skipped" in outcome) return `${scenario} was skipped: ${outcome.skipped}.`;
  return formatTable([[scenario, "measured", "target", "met"], ...outcome.findings.map(cellsOf)]);
}

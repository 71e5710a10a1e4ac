import type { Options } from "../options.js";
import { duringRun, type Progress, within } from "../report/progress.js";
import { median } from "../statistics.js";
import { backfill } from "./backfill.js";
import { memory } from "./memory.js";
import { pipe } from "./pipe.js";
import { recall } from "./recall.js";
import { length, scale } from "./scale.js";
import type { Finding, Scenario } from "./scenario.js";
import { startup } from "./startup.js";

export type Outcome = { readonly findings: readonly Finding[] } | { readonly skipped: string };

export const SCENARIOS = new Map(Object.entries({ memory, startup, scale, length, backfill, pipe, recall }));

function scenarioNamed(name: string): Scenario {
  const scenario = SCENARIOS.get(name);
  if (!scenario) throw new Error(`no scenario is called "${name}"; there are ${[...SCENARIOS.keys()].join(", ")}`);
  return scenario;
}

async function medianOutcome(scenario: Scenario, options: Options, progress: Progress): Promise<Outcome> {
  const skipped = scenario.obstacle?.();
  if (skipped) return { skipped };
  const { docs, seconds, runs } = options;
  const ofRuns: Finding[][] = [];
  for (let run = 1; run <= runs; run++)
    ofRuns.push(await scenario.run({ docs, seconds, progress: duringRun(progress, run, runs) }));
  const medianAt = (position: number): number => median(ofRuns.map((findings) => findings[position].value));
  return { findings: ofRuns[0].map((finding, position) => ({ ...finding, value: medianAt(position) })) };
}

/** Yields each outcome as soon as it is known. */
export async function* runScenarios(options: Options, progress: Progress): AsyncGenerator<[string, Outcome]> {
  const chosen = options.scenarios.map((name) => [name, scenarioNamed(name)] as const);
  for (const [name, scenario] of chosen) yield [name, await medianOutcome(scenario, options, within(progress, name))];
}

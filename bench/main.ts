import { constants } from "node:os";
import { compare } from "./compare/comparison.js";
import { saveFigures } from "./compare/figures.js";
import { requireEmpty } from "./compare/peers.js";
import { type Options, OPTIONS_HELP, parseOptions } from "./options.js";
import { formatComparison } from "./report/comparison.js";
import { fail } from "./report/exit.js";
import { formatOutcome } from "./report/outcome.js";
import { showProgress } from "./report/progress.js";
import { type Outcome, runScenarios, SCENARIOS } from "./scenarios/catalog.js";

const USAGE = `Usage: npm run bench -- [scenario ...] [options]

Without a scenario, measures writes and queries per second on the built emulator:
each peer beside the profile that imitates it, or else the valkey and redis profiles alone.

Scenarios, each of which prints its figures beside their targets:
${[...SCENARIOS].map(([name, { summary }]) => `  ${name.padEnd(10)}${summary}`).join("\n")}

Options:
${OPTIONS_HELP}`;

function print(text: string): void {
  showProgress("");
  console.log(`${text}\n`);
}

async function comparison(options: Options): Promise<void> {
  const peers = await Promise.all(options.peers.map(requireEmpty));
  const result = await compare(options, peers, showProgress);
  print(options.json ? JSON.stringify(result, null, 2) : formatComparison(result));
  if (options.save) saveFigures(result, options);
}

async function scenarios(options: Options): Promise<void> {
  const outcomes: Record<string, Outcome> = {};
  for await (const [name, outcome] of runScenarios(options, showProgress)) {
    outcomes[name] = outcome;
    if (!options.json) print(formatOutcome(name, outcome));
  }
  if (options.json) print(JSON.stringify(outcomes, null, 2));
}

// An orderly exit also stops the servers that we started.
for (const signal of ["SIGINT", "SIGTERM"] as const)
  process.once(signal, () => process.exit(128 + constants.signals[signal]));

try {
  const options = parseOptions(process.argv.slice(2));
  if (options.help) print(USAGE);
  else await (options.scenarios.length > 0 ? scenarios(options) : comparison(options));
} catch (error) {
  fail(error);
}

import { StructuredError } from "../src/base/errors.js";
import type { Case } from "./case.js";
import { lineOf, readWrittenCases, saveCase } from "./case-files.js";
import { playOnEmulator } from "./emulator.js";
import { caseOf, type Family } from "./families/family.js";
import { FAMILIES } from "./families/index.js";
import type { Options } from "./options.js";
import { RealServer } from "./real-server.js";
import { showDifference, summarize } from "./report.js";
import { Tester } from "./tester.js";
import { primariesOf } from "./cluster.js";

type Print = (text: string) => void;

/** A command of the module that a group of families needs. */
const NEEDS: Partial<Record<Family["group"], string>> = { search: "FT.SEARCH", json: "JSON.GET" };

function* inTurn(families: readonly Family[], { seed, compat }: Options): Generator<Case> {
  for (let round = 1; ; round++) for (const family of families) yield caseOf(family, round, seed, compat);
}

async function drawCases(options: Options, real: RealServer, print: Print): Promise<Iterable<Case>> {
  const { only, seed, compat } = options;
  const families = FAMILIES.filter((family) => family.appliesTo?.(compat) ?? true);
  const single = (only ?? []).flatMap((choice) => {
    const [, name, number] = /^(.*)-(\d+)$/.exec(choice) ?? [];
    return families.filter((one) => one.name === name).map((one) => caseOf(one, Number(number), seed, compat));
  });
  if (single.length === only?.length) return single;

  const choices = [...new Set(families.flatMap(({ name, group }) => [group, name]))];
  const unknown = only?.find((choice) => !choices.includes(choice));
  if (unknown !== undefined) throw new StructuredError("no such family", { unknown, choices: choices.join(",") });
  const lacking: string[] = [];
  for (const [group, command] of Object.entries(NEEDS)) if (!(await real.knows(command))) lacking.push(group);
  const wanted = families.filter(({ name, group }) => !only || only.includes(name) || only.includes(group));
  const chosen = wanted.filter(({ group }) => !lacking.includes(group));
  if (chosen.length === 0) throw new StructuredError("the server lacks a module", { lacks: lacking.join() });
  print(`# Seed ${seed}: ${chosen.map(({ name }) => name).join(", ")}\n`);
  return inTurn(chosen, options);
}

/** Resolves to whether the servers agreed throughout. An abort ends the run after the case at hand. */
export async function run(options: Options, print: Print, signal?: AbortSignal): Promise<boolean> {
  const { compat, cases, save } = options;
  // An unknown profile is refused before anything is sent.
  await playOnEmulator([], compat);
  const real = await RealServer.open(await primariesOf(options.against), options.restart);
  const shown = new Set<string>();
  const tester = new Tester(real, options, options.examples, {
    failed: (name, step, how) => print(`# The server ${how} (${name}): ${lineOf(step)}\n`),
    differed(symptom, smallest, difference) {
      const lines = smallest.steps.map(lineOf).join("\n");
      if (shown.has(lines)) return;
      shown.add(lines);
      print(showDifference(symptom, smallest, difference));
      if (save && !cases) saveCase(save, compat, real.nodeCount, smallest);
    },
  });
  try {
    const deadline = Date.now() + options.minutes * 60_000;
    for (const next of cases ? readWrittenCases(cases) : await drawCases(options, real, print)) {
      const comparison = await tester.test(next);
      if (save && cases && comparison) saveCase(save, compat, real.nodeCount, comparison);
      if (signal?.aborted || tester.replies >= options.replies || Date.now() >= deadline) break;
    }
  } finally {
    real.close();
    if (tester.replies > 0) print(summarize(tester));
  }
  return !tester.verdicts.has("differs");
}

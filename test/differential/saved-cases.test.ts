import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { readRecordedCases } from "../../differential/case-files.js";
import { playOnEmulator } from "../../differential/emulator.js";
import { judge } from "../../differential/judge.js";

const FOLDER = new URL("../fixtures/differential/", import.meta.url);

test.each(readdirSync(FOLDER))("answers the cases of %s as the real server did", async (file) => {
  for (const { name, compat, nodes, steps } of readRecordedCases(new URL(file, FOLDER))) {
    const theirs = steps.map(({ want }) => want);
    const judgements = judge(steps, await playOnEmulator(steps, compat, nodes), theirs, { compat });
    expect(
      judgements.filter(({ verdict }) => verdict === "differs"),
      name,
    ).toEqual([]);
    expect(judgements.at(-1)?.at, name).toBe(steps.length - 1);
  }
});

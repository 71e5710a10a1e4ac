import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { startEmulator } from "../support/emulator.js";
import { casesOf, suitesOf } from "../support/recordings.js";
import { agrees } from "./agreement.js";
import { DEVIATIONS, strayedTo } from "./deviations.js";

async function disagreements(options, suite, steps) {
  const { client, connect } = await startEmulator(options);
  const clients = [client];
  const found = [];
  for (const [at, step] of steps.entries()) {
    const sender = (clients[step.client ?? 0] ??= await connect());
    if (step.sleepMs) await sleep(step.sleepMs);
    const got = await sender.call(...step.send);
    if (!agrees(step, got)) found.push({ step: at, send: step.send, want: step.want, got });
    const db = strayedTo(step, suite);
    if (db) await sender.call("SELECT", db);
  }
  return found;
}

const listed = (profile, suite, name, defects) =>
  DEVIATIONS.filter((one) => one.profile === profile && one.suite === suite && one.case === name)
    .filter((one) => (one.defects ?? defects) === defects)
    .map(({ step }) => ({ step }));

describe.each(["valkey", "valkey-1.2", "redis"])("%s", (compat) => {
  test.each(suitesOf(compat))("answers %s as recorded", async (suite) => {
    for (const { name, steps } of casesOf(compat, suite))
      expect(await disagreements({ compat }, suite, steps), name).toMatchObject(
        listed(compat, suite, name, "documented"),
      );
  });
});

describe.each(["valkey", "valkey-1.2"])("%s, copying defects,", (compat) => {
  test.each(["defects", "text", "mixed", "proximity"])("answers %s as the real server did", async (suite) => {
    for (const { name, steps } of casesOf(compat, suite)) {
      const real = steps.map((step) => (step.defect ? { ...step, want: step.reference } : step));
      const found = await disagreements({ compat, defects: "copy" }, suite, real);
      expect(found, name).toMatchObject(listed(compat, suite, name, "copy"));
    }
  });
});

test.each([
  [{ want: [2, "a", "b"], match: "hits", stride: 1 }, [2, "b", "a"], [2, "a", "a"]],
  [{ want: [2, "a", "b"], match: "ranked", stride: 1 }, [2, "a", "b"], [2, "b", "a"]],
  [
    { want: [1, "k", ["a", "1", "b", "2"]], match: "hits" },
    [1, "k", ["b", "2", "a", "1"]],
    [1, "k", ["a", "2", "b", "1"]],
  ],
  [{ want: "1.000001", approx: true }, "1", "1.1"],
  [{ want: { "+": "OK" } }, { "+": "OK" }, "OK"],
  [{ want: { "?": "integer" } }, 7, "7"],
])("the comparison tells agreement from difference: %j", (step, same, different) => {
  expect([agrees(step, same), agrees(step, different)]).toEqual([true, false]);
});

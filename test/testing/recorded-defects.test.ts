import { expect, test } from "vitest";
import { startEmulator } from "../support/emulator.js";
import { casesOf, suitesOf } from "../support/recordings.js";
import { codesOf } from "./support.js";

/** Each step with the codes that it raises. A stale hit counts as raised from the overwrite on. */
async function play(cases: ReturnType<typeof casesOf>) {
  const { server, client } = await startEmulator();
  const played = [];
  for (const { name, steps } of cases) {
    await server.reset();
    let stale: string[] = [];
    for (const step of steps) {
      await client.call(...step.send);
      const codes = codesOf(server);
      played.push({ name, ...step, codes: step.defect ? [...codes, ...stale] : codes });
      if (codes.includes("stale-hit-after-overwrite")) stale = ["stale-hit-after-overwrite"];
      server.clearWarnings();
    }
  }
  return played;
}

test("every recorded defect warns", async () => {
  const cases = suitesOf("valkey").flatMap((suite) => casesOf("valkey", suite));
  const played = await play(cases.filter(({ steps }) => steps.some(({ defect }) => defect)));
  const defects = played.filter(({ defect }) => defect);
  expect(defects.length).toBeGreaterThan(20);
  const silent = defects.filter(({ codes }) => codes.length === 0);
  expect(silent.map(({ name, send }) => `${name}: ${JSON.stringify(send)}`)).toEqual([]);
});

test.for(["text", "mixed", "filters"])("under a tenth of the sound steps of %s warn", async (suite) => {
  const sound = (await play(casesOf("valkey", suite))).filter(({ defect, setup }) => !defect && !setup);
  expect(sound.filter(({ codes }) => codes.length > 0).length / sound.length).toBeLessThan(0.1);
});

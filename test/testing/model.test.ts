import { expect, test } from "vitest";
import type { Emulator } from "../../src/index.js";
import { temporaryFolder } from "../server/support.js";
import { startEmulator } from "../support/emulator.js";
import { SEED } from "../support/properties.js";
import { Scenario } from "./scenario.js";
import { run } from "./support.js";

const seeds = Array.from({ length: 30 }, (_, n) => SEED + n);

/** Read with a control, which no pause holds up and no open MULTI queues. */
async function dataOf(server: Emulator) {
  const copy = await startEmulator();
  await copy.server.restore(await server.snapshot());
  return (await copy.server.call<string[]>("EMULATOR", "EXPORT")).join("");
}

test.for(seeds)("after a reset or a restore the data is the model's, and stays so (seed %i)", async (seed) => {
  const scenario = await Scenario.start(seed, seed % 3 === 0 ? { dir: await temporaryFolder() } : {});
  const { server } = scenario;
  await run(server, "RPUSH queue saved", "SET a 7");
  const models = [
    { snapshot: undefined, data: "" },
    { snapshot: await server.snapshot(), data: await dataOf(server) },
  ];
  for (let round = 0; round < 3; round++) {
    await scenario.run(30);
    const { snapshot, data } = scenario.pick(...models);
    await scenario.replaceData(snapshot);
    await Promise.all(scenario.promises);
    expect(await dataOf(server)).toBe(data);
  }
  await scenario.run(30);
  await server.close();
  await Promise.all(scenario.promises);
});

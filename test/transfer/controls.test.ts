import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readRecording } from "../../src/transfer/recording.js";
import { parseAddress } from "../../src/transfer/remote.js";
import { verify } from "../../src/transfer/verify.js";
import { temporaryFolder } from "../server/support.js";
import { startEmulator } from "../support/emulator.js";
import { SEED } from "../support/properties.js";
import { lacksValkey, startValkeyServer } from "../support/real-servers.js";
import { Scenario } from "../testing/scenario.js";
import { CREATE, run } from "../testing/support.js";
import { Cluster, Redis } from "ioredis";

const seeds = (first: number) => Array.from({ length: Number(process.env.RUNS ?? 10) }, (_, n) => first + n);

async function differencesIn(file: string, url: string) {
  const differences = [];
  const tally = await verify(await readRecording(file), parseAddress(url), (found) => differences.push(found));
  expect(tally.get("agrees")).toBeGreaterThan(0);
  return differences;
}

async function recordControls(seed: number) {
  const record = join(await temporaryFolder(), "run.jsonl");
  const scenario = await Scenario.start(seed, { record });
  await scenario.run(30);
  // It may have to wait for a paused call, until the reset.
  const saving = scenario.server.snapshot();
  await scenario.replaceData();
  const snapshot = await saving;
  for (let round = 0; round < 2; round++) {
    await scenario.run(20);
    await scenario.replaceData(scenario.pick(snapshot, undefined));
  }
  await scenario.run(20);
  await scenario.server.close();
  return record;
}

describe("any run of the controls verifies clean", () => {
  test.for(seeds(SEED))("against an emulator (seed %i)", async (seed) => {
    expect(await differencesIn(await recordControls(seed), (await startEmulator()).server.url)).toEqual([]);
  });

  test.skipIf(lacksValkey()).for(seeds(SEED + 1000))("against valkey-server (seed %i)", async (seed) => {
    expect(await differencesIn(await recordControls(seed), (await startValkeyServer()).url)).toEqual([]);
  });
});

test("what a held backfill hides is no difference", async () => {
  const record = join(await temporaryFolder(), "run.jsonl");
  const { server } = await startEmulator({ record });
  server.backfill.hold();
  expect(await run(server, "HSET doc:1 title shoes", CREATE, "FT.SEARCH idx shoes")).toEqual([0]);
  await server.close();
  expect(await differencesIn(record, (await startEmulator()).server.url)).toEqual([]);
});

test.for([undefined, 2])("a run on %s shards verifies against a cluster of three", async (shards) => {
  const record = join(await temporaryFolder(), "run.jsonl");
  const { server } = await startEmulator({ record, shards });
  const client = shards ? new Cluster(server.nodes.map(({ host, port }) => ({ host, port }))) : new Redis(server.url);
  await run(server, "SET a 1", "SET b 2", CREATE);
  const snapshot = await server.snapshot();
  for (const n of [1, 2, 3, 4]) await client.multi().hset(`doc:${n}`, "title", "shoes").hlen(`doc:${n}`).exec();
  if (shards) server.shards.move(server.shards.slotOf("a"), 0);
  await Promise.all([
    client.get("a"),
    client.dbsize(),
    client.call("FT.SEARCH", "idx", "shoes"),
    client.blpop("queue", 0.01),
  ]);
  await client.flushall();
  await server.restore(snapshot);
  await Promise.all([client.get("a"), client.get("b"), client.call("FT.SEARCH", "idx", "shoes")]);
  client.disconnect();
  await server.close();
  expect(await differencesIn(record, (await startEmulator({ shards: 3 })).server.url)).toEqual([]);
});

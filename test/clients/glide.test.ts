import { GlideClient, GlideClusterClient, GlideFt, GlideJson } from "@valkey/valkey-glide";
import { RateLimiterValkeyGlide } from "rate-limiter-flexible";
import { expect, onTestFinished, test } from "vitest";
import { startEmulator } from "../support/emulator.js";
import { vector } from "./support.js";

test.for([
  { name: "GlideClient", type: GlideClient, clusterEnabled: false },
  { name: "GlideClusterClient", type: GlideClusterClient, clusterEnabled: true },
])("$name does the main job", async ({ type, clusterEnabled }) => {
  const { server } = await startEmulator({ clusterEnabled });
  const client = await type.createClient({
    addresses: [{ host: server.host, port: server.port }],
    requestTimeout: 30_000,
    advancedConfiguration: { connectionTimeout: 30_000 },
  });
  onTestFinished(() => client.close());

  await GlideFt.create(
    client,
    "idx",
    [
      { type: "TEXT", name: "title" },
      { type: "TAG", name: "kind" },
      { type: "NUMERIC", name: "price" },
      { type: "VECTOR", name: "v", attributes: { algorithm: "HNSW", dimensions: 2, distanceMetric: "L2" } },
    ],
    { dataType: "HASH", prefixes: ["doc:"] },
  );
  await client.hset("doc:1", { title: "running shoes", kind: "sport", price: "50", v: vector(1, 0) });
  await client.hset("doc:2", { title: "café table", kind: "home", price: "120", v: vector(0, 1) });
  const oneHit = (key: string, field: string, value: string) => [1, [{ key, value: [{ key: field, value }] }]];
  const returnFields = [{ fieldIdentifier: "price" }];
  expect(await GlideFt.search(client, "idx", "run", { returnFields })).toEqual(oneHit("doc:1", "price", "50"));
  const params = [{ key: "q", value: vector(0, 2) }];
  expect(await GlideFt.search(client, "idx", "*=>[KNN 1 @v $q]", { params, returnFields })).toEqual(
    oneHit("doc:2", "price", "120"),
  );
  const rows = await GlideFt.aggregate(client, "idx", "café", {
    loadFields: ["@kind", "@price"],
    clauses: [
      { type: "GROUPBY", properties: ["@kind"], reducers: [{ function: "SUM", args: ["@price"], name: "sum" }] },
    ],
  });
  expect(rows).toEqual([
    [
      { key: "kind", value: "home" },
      { key: "sum", value: "120" },
    ],
  ]);
  expect(Number((await GlideFt.info(client, "idx")).num_docs)).toBe(2);

  await GlideFt.create(client, "people", [{ type: "NUMERIC", name: "$.age", alias: "age" }], { dataType: "JSON" });
  await GlideJson.set(client, "user:1", "$", '{"age":36}');
  expect(await GlideJson.get(client, "user:1", { path: "$.age" })).toBe("[36]");
  expect(await GlideFt.search(client, "people", "@age:[30 40]")).toEqual(oneHit("user:1", "$", '{"age":36}'));
  expect(server.warnings).toEqual([]);
});

test("rate-limiter-flexible counts with the function that it loads", async () => {
  const { server } = await startEmulator();
  const storeClient = await GlideClient.createClient({
    addresses: [{ host: server.host, port: server.port }],
    requestTimeout: 30_000,
    advancedConfiguration: { connectionTimeout: 30_000 },
  });
  onTestFinished(() => storeClient.close());
  const limiter = new RateLimiterValkeyGlide({ storeClient, points: 2, duration: 60 });
  for (const remainingPoints of [1, 0]) expect(await limiter.consume("ada")).toMatchObject({ remainingPoints });
  await expect(limiter.consume("ada")).rejects.toMatchObject({ consumedPoints: 3 });
  server.clock.advance(61_000);
  expect(await limiter.consume("ada")).toMatchObject({ remainingPoints: 1 });
});

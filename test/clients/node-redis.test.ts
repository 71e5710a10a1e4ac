import { createClient } from "redis";
import { expect, onTestFinished, test } from "vitest";
import { startEmulator } from "../support/emulator.js";
import { vector } from "./support.js";

async function openShop(RESP?: 2) {
  const { server } = await startEmulator();
  const client = await createClient({ url: server.url, RESP }).connect();
  onTestFinished(() => client.destroy());
  await client.ft.create(
    "idx",
    {
      title: "TEXT",
      kind: "TAG",
      price: "NUMERIC",
      v: { type: "VECTOR", ALGORITHM: "HNSW", TYPE: "FLOAT32", DIM: 2, DISTANCE_METRIC: "L2" },
    },
    { PREFIX: "doc:" },
  );
  await client.hSet("doc:1", { title: "running shoes", kind: "sport", price: 50, v: vector(1, 0) });
  await client.hSet("doc:2", { title: "café table", kind: "home", price: 120, v: vector(0, 1) });
  const aggregate = () =>
    client.ft.aggregate("idx", "café", {
      LOAD: ["@kind", "@price"],
      STEPS: [{ type: "GROUPBY", properties: "@kind", REDUCE: { type: "SUM", property: "@price", AS: "sum" } }],
    });
  return { server, client, aggregate };
}

test.for([2, undefined] as const)("node-redis searches hashes, vectors and JSON with RESP: %s", async (RESP) => {
  const { server, client } = await openShop(RESP);
  expect(await client.ft.search("idx", "run", { RETURN: "price" })).toMatchObject({
    total: 1,
    documents: [{ id: "doc:1", value: { price: "50" } }],
  });
  const near = await client.ft.search("idx", "*=>[KNN 1 @v $q AS d]", { PARAMS: { q: vector(0, 3) }, RETURN: "d" });
  expect(near.documents).toEqual([{ id: "doc:2", value: { d: "4" } }]);

  await client.ft.create("people", { "$.age": { type: "NUMERIC", AS: "age" } }, { ON: "JSON", PREFIX: "user:" });
  await client.json.set("user:1", "$", { age: 36 });
  expect(await client.json.get("user:1")).toEqual({ age: 36 });
  expect((await client.ft.search("people", "@age:[30 40]")).documents).toEqual([{ id: "user:1", value: { age: 36 } }]);
  expect(server.warnings).toEqual([]);
});

test("node-redis aggregates and reads FT.INFO with RESP: 2", async () => {
  const { client, aggregate } = await openShop(2);
  expect((await aggregate()).results).toEqual([{ kind: "home", sum: "120" }]);
  expect(Number((await client.ft.info("idx")).num_docs)).toBe(2);
});

test("node-redis finds no rows on its default settings, and we warn of it", async () => {
  const { server, client, aggregate } = await openShop();
  expect(await client.ft.info("idx")).toBeInstanceOf(Array);
  expect((await aggregate()).results).toEqual([]);
  expect(server.warnings).toMatchObject([
    { code: "client-misreads-reply", command: "FT.INFO idx" },
    { code: "client-misreads-reply", message: expect.stringContaining("RESP: 2") },
  ]);
});

test("node-redis keeps its client-side cache true", async () => {
  const { server } = await startEmulator();
  const client = await createClient({ url: server.url, RESP: 3, clientSideCache: { ttl: 0 } }).connect();
  onTestFinished(() => client.destroy());
  await server.call("SET", "price", "10");
  expect([await client.get("price"), await client.get("price")]).toEqual(["10", "10"]);
  expect(await server.call("INFO", "commandstats")).toContain("cmdstat_get:calls=1,");
  await server.call("SET", "price", "12");
  await expect.poll(() => client.get("price")).toBe("12");
  await server.reset();
  await expect.poll(() => client.get("price")).toBe(null);
});

test("node-redis logs in as the user of its URL", async () => {
  const { server } = await startEmulator({ users: { default: "off", app: "on >s3cr/t ~app:* +@all -@dangerous" } });
  const client = await createClient({ url: `redis://app:s3cr%2Ft@${server.host}:${server.port}` }).connect();
  onTestFinished(() => client.destroy());
  expect([await client.aclWhoAmI(), await client.set("app:1", "x")]).toEqual(["app", "OK"]);
  await expect(client.get("other")).rejects.toThrow("NOPERM");
  await expect(client.flushAll()).rejects.toThrow("NOPERM");
});

import { Cluster, Redis } from "ioredis";
import { Redis as Valkey, Cluster as ValkeyCluster } from "iovalkey";
import { expect, onTestFinished, test } from "vitest";
import { type Emulator, startServer } from "../../src/index.js";
import { vector } from "./support.js";

const CLIENTS = [
  { name: "ioredis", open: ({ url }: Emulator) => new Redis(url) },
  { name: "iovalkey", open: ({ url }: Emulator) => new Valkey(url) as unknown as Redis },
  {
    name: "ioredis's Cluster",
    clusterEnabled: true,
    open: ({ host, port }: Emulator) => new Cluster([{ host, port }]),
  },
  {
    name: "iovalkey's Cluster",
    clusterEnabled: true,
    open: ({ host, port }: Emulator) => new ValkeyCluster([{ host, port }]) as unknown as Cluster,
  },
];

test.for(CLIENTS)("$name does the main job on its default settings", async ({ open, clusterEnabled }) => {
  await using server = await startServer({ clusterEnabled });
  const client = open(server);
  onTestFinished(() => client.disconnect());
  const send = (line: string, ...rest: (string | Buffer)[]) => client.call(...(line.split(" ") as [string]), ...rest);

  await send(
    "FT.CREATE idx PREFIX 1 doc: SCHEMA title TEXT kind TAG price NUMERIC v VECTOR HNSW 6 TYPE FLOAT32 DIM 2 DISTANCE_METRIC L2",
  );
  await client.hset("doc:1", { title: "running shoes", kind: "sport", price: 50, v: vector(1, 0) });
  await client.hset("doc:2", { title: "café table", kind: "home", price: 120, v: vector(0, 1) });
  expect(await send("FT.SEARCH idx run RETURN 1 price")).toEqual([1, "doc:1", ["price", "50"]]);
  expect(await send("FT.SEARCH idx", "*=>[KNN 1 @v $q]", "NOCONTENT", "PARAMS", "2", "q", vector(0, 2))).toEqual([
    1,
    "doc:2",
  ]);
  expect(await send("FT.AGGREGATE idx café LOAD 2 @kind @price GROUPBY 1 @kind REDUCE SUM 1 @price AS sum")).toEqual([
    1,
    ["kind", "home", "sum", "120"],
  ]);

  await send("FT.CREATE people ON JSON PREFIX 1 user: SCHEMA $.age AS age NUMERIC");
  await send('JSON.SET user:1 $ {"age":36}');
  expect(await send("FT.SEARCH people", "@age:[30 40]")).toEqual([1, "user:1", ["$", '{"age":36}']]);
  expect(server.warnings).toEqual([]);
});

test("ioredis sends a command again after its reply was lost", async () => {
  await using server = await startServer();
  const client = new Redis(server.url, { retryStrategy: () => 1 });
  onTestFinished(() => client.disconnect());
  server.faults.add({ command: "INCR", drop: "after" });
  expect(await client.incr("n")).toBe(2);
});

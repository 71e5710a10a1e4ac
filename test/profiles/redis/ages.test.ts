import { expect, onTestFinished, test } from "vitest";
import { startServer } from "../../../src/index.js";

test("a renamed key keeps its place and its score through thousands of writes to another", async () => {
  const server = await startServer({ compat: "redis" });
  onTestFinished(() => server.close());
  await server.call("FT.CREATE", "idx", "SCHEMA", "t", "TEXT");
  const write = (key: string) => server.call("HSET", key, "t", "running shoes");
  for (let nth = 0; nth < 10; nth++) await write(`k${nth}`);
  // These free the low ids, one of which the renamed key then gets.
  await server.call("DEL", "k0", "k1", "k2", "k3", "k4", "k5", "k6");
  for (const key of ["a", "b", "c"]) await write(key);
  await server.call("RENAME", "k9", "renamed");
  for (let nth = 0; nth < 4200; nth++) await write("a");

  const [, ...rows] = (await server.call("FT.AGGREGATE", "idx", "*", "LOAD", 1, "@__key")) as string[][];
  expect(rows.map(([, key]) => key)).toEqual(["k7", "k8", "renamed", "b", "c", "a"]);
  const hits = (await server.call("FT.SEARCH", "idx", "running shoes", "NOCONTENT", "WITHSCORES")) as string[];
  expect(Number(hits[hits.indexOf("renamed") + 1])).toBeGreaterThan(0);
});

import { createClient } from "redis";
import { expect, onTestFinished, test } from "vitest";
import { startEmulator } from "../../support/emulator.js";

test.each([2, 3] as const)("node-redis's json helpers work under the Redis profile, with RESP%d", async (RESP) => {
  const { server } = await startEmulator({ compat: "redis" });
  const client = await createClient({ RESP, socket: { host: "127.0.0.1", port: server.port } }).connect();
  onTestFinished(() => client.destroy());

  await client.json.set("j", "$", { n: 1, list: ["é"], gone: true });
  await client.json.merge("j", "$", { gone: null, x: 0.5 });
  expect(await client.json.type("j", { path: "$.list" })).toEqual(["array"]);
  expect(await client.json.numIncrBy("j", "$.*", 1)).toEqual([2, null, 1.5]);
  expect(await client.json.arrAppend("j", "$.list", { a: 1 })).toEqual([2]);
  expect(await client.json.arrPop("j", { path: "$.list" })).toEqual([{ a: 1 }]);
  expect(await client.json.get("j")).toEqual({ n: 2, list: ["é"], x: 1.5 });
  expect(await client.json.mGet(["j", "none"], "$.n")).toEqual([[2], null]);
});

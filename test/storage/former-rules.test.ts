// Logs that the release 060b11e wrote, with commands that have been refused since.
import { cp } from "node:fs/promises";
import { expect, test } from "vitest";
import { temporaryFolder } from "../server/support.js";
import { startEmulator } from "../support/emulator.js";
import { run } from "../testing/support.js";

async function open(compat: "valkey" | "redis") {
  const dir = await temporaryFolder();
  await cp(`test/fixtures/storage-v1-former-rules/${compat}`, dir, { recursive: true });
  return (await startEmulator({ compat, dir })).server;
}

test("INITIAL_CAP +2, BLOCK_SIZE 0, a hexadecimal score and a path with a sign still open", async () => {
  const server = await open("valkey");
  expect(await run(server, "FT.SEARCH idx shoes NOCONTENT")).toEqual([1, "doc"]);
  expect([await run(server, "ZSCORE z m"), await run(server, "JSON.GET j")]).toEqual(["16", "[1,7]"]);
});

test("under Redis, so do a bare name in a JSON index, Valkey's HSETEX XX and an index with a zero before it", async () => {
  const server = await open("redis");
  expect(await run(server, "FT.SEARCH idx @title:shoes NOCONTENT")).toEqual([1, "j"]);
  expect([await run(server, "HGET h f"), await run(server, "JSON.GET j $.on")]).toEqual(["new", "[[true,false]]"]);
});

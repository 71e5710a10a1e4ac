import { expect, test } from "vitest";
import { LIBRARY } from "../rdb/samples.js";
import { runAll } from "../server/support.js";
import { contentsOf, CORE_SAMPLE, hitsOf, SAMPLE } from "../storage/support.js";
import { startEmulator } from "../support/emulator.js";
import { lacks } from "../support/programs.js";
import { startRedisServer } from "../support/real-servers.js";
import { inProcess } from "./support.js";

async function sourceOf(...commands: string[]) {
  const { server, client } = await startEmulator();
  await runAll(client, ...commands);
  return {
    client,
    sendTo: (url: string, ...flags: string[]) => inProcess("export", "--from", server.url, "--to", url, ...flags),
  };
}

test("the target gets every key, and each index the keys that it had", async () => {
  const [source, target] = [await sourceOf(...SAMPLE), await startEmulator({ requirepass: "secret" })];
  expect(await source.sendTo(target.server.url)).toEqual({
    code: 0,
    told: "Sent and checked keys=10 indexes=3 shards=1\n",
  });
  await target.client.run("AUTH secret");
  expect(await contentsOf(target.client)).toEqual(await contentsOf(source.client));
});

test("a target that holds data is refused, unless what has the same name is to be replaced", async () => {
  const source = await sourceOf("RPUSH list new", "FT.CREATE idx SCHEMA n NUMERIC", "HSET doc n 1");
  const { server, client } = await startEmulator();
  await runAll(
    client,
    "RPUSH list old",
    "SET other kept",
    "FT.CREATE idx SCHEMA t TAG",
    "FT.CREATE own SCHEMA n NUMERIC",
  );
  const before = await contentsOf(client);
  expect(await source.sendTo(server.url)).toMatchObject({
    code: 1,
    told: expect.stringMatching(/holds data.*--replace/),
  });
  expect(await contentsOf(client)).toEqual(before);

  expect((await source.sendTo(server.url, "--replace")).code).toBe(0);
  expect([await client.run("LRANGE list 0 -1"), await client.run("GET other")]).toEqual([["new"], "kept"]);
  expect(await hitsOf(client, "idx", "@n:[1 1]")).toEqual(["doc"]);
});

test("a function library goes to every shard, and replaces one only on request", async () => {
  const [source, { server, client }] = [await sourceOf(), await startEmulator({ shards: 2 })];
  await source.client.call(...LIBRARY);
  expect((await source.sendTo(server.url)).code).toBe(0);
  expect(await client.run("FCALL seven 0")).toBe(7);
  expect((await source.sendTo(server.url)).told).toMatch(/Library 'sums' already exists/);
  expect((await source.sendTo(server.url, "--replace")).code).toBe(0);
});

test.skipIf(lacks("redis-server"))("a server that cannot take the data is left empty", async () => {
  const target = await startRedisServer("--databases", "2");
  expect((await (await sourceOf(...SAMPLE)).sendTo(target.url)).told).toMatch(/lacks commands .*JSON\.SET/);
  expect((await (await sourceOf(...CORE_SAMPLE)).sendTo(target.url)).told).toMatch(/lacks a database .*db=2/);
  expect(await target.client.run("DBSIZE")).toBe(0);
});

test.each([
  [
    { command: "SET", key: "b", error: "OOM no room" },
    /refused a key db=0 key=b cause="OOM no room" sent="2 of 3 keys, 0 of 1/,
  ],
  [{ command: "FT.CREATE", error: "ERR no" }, /refused a definition .*sent="3 of 3 keys, 0 of 1 indexes"/],
  [{ command: "FT.CREATE", drop: "before" }, /no reply from the server .*sent="3 of 3 keys, 0 of 1 indexes"/],
])("a failure says what was sent: %o", async (fault, told) => {
  const source = await sourceOf("SET a 1", "SET b 1", "SET c 1", "FT.CREATE idx SCHEMA n NUMERIC");
  const { server } = await startEmulator();
  server.faults.add(fault);
  expect(await source.sendTo(server.url)).toEqual({ code: 1, told: expect.stringMatching(told) });
});

test("a key that the target has lost fails the count", async () => {
  const source = await sourceOf("SET a 1", "SET b 1 EX 3600");
  const { server } = await startEmulator();
  server.clock.advance(7_200_000);
  expect((await source.sendTo(server.url)).told).toMatch(/count differs db=0 of=keys expected=2 found=1/);
});

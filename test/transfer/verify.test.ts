import { appendFile, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { ServerOptions } from "../../src/index.js";
import { eventually, runAll, temporaryFolder } from "../server/support.js";
import { CORE_SAMPLE, SAMPLE } from "../storage/support.js";
import { startEmulator } from "../support/emulator.js";
import { lacks } from "../support/programs.js";
import { startRedisServer } from "../support/real-servers.js";
import { tool, urlOf } from "./support.js";

type Started = Awaited<ReturnType<typeof startEmulator>>;

async function record(testRun: (started: Started) => Promise<unknown>, options: ServerOptions = {}) {
  const file = join(await temporaryFolder(), "run.jsonl");
  const started = await startEmulator({ record: file, ...options });
  await testRun(started);
  await started.server.close();
  return file;
}

const verify = (file: string, url: string) => tool("verify", file, "--against", url);

test.skipIf(lacks("redis-server"))("a run of several clients agrees with redis-server", async () => {
  const file = await record(async ({ server, client, connect }) => {
    const [modern, listener] = [await connect(), await connect()];
    await runAll(client, ...CORE_SAMPLE, "KEYS *", "SMEMBERS set", "SPOP set", "SMEMBERS set", "TTL brief", "SCAN 0");
    await runAll(modern, "HELLO 3", "HGETALL doc:0", "ZRANGE ranking 0 -1 WITHSCORES", "GET none", "INCR text");
    await runAll(modern, "WATCH text", "MULTI", "GET text");
    await runAll(client, "APPEND text !", "MULTI", "KEYS *", "CONFIG GET port", "TIME", "EXEC");
    await modern.run("EXEC");

    const popped = modern.run("BLPOP queue 0");
    await eventually(() => client.run("INFO clients")).toContain("blocked_clients:1");
    await Promise.all([runAll(client, "RPUSH queue job", "LLEN queue"), popped]);

    await Promise.all([listener.run("SUBSCRIBE a b"), listener.read()]);
    await Promise.all([client.run("PUBLISH a news"), listener.read()]);
    await runAll(listener, "PING", "QUIT");
    await runAll(client, "PUBLISH a unheard", "SET session 1 EX 500");
    server.clock.advance(501_000);
    await runAll(client, "GET session", "EMULATOR RESET", "DBSIZE");
  });
  const { code, stdout } = await verify(file, urlOf(await startRedisServer()));
  expect(stdout).toMatch(/^\d\d agree, 0 differ, \d+ skipped\n/);
  expect(stdout).toMatch(/1 skipped: EMULATOR commands/);
  expect(stdout).toMatch(/\d skipped: replies that vary by nature/);
  expect(code).toBe(0);
});

test("searches agree with an emulator that orders differently, after a fixture and a restore", async () => {
  const load = join(await temporaryFolder(), "fixture.txt");
  const documents = Array.from({ length: 30 }, (_, n) => `HSET doc:1${n} title word${n % 3} price ${n % 4}`);
  await writeFile(load, documents.join("\n"));
  const file = await record(async ({ server, client }) => {
    await runAll(client, ...SAMPLE);
    await server.load(load);
    const saved = await server.snapshot();
    await client.run("FLUSHALL");
    await server.restore(saved);
    await runAll(
      client,
      "FT._LIST",
      "FT.SEARCH all word1",
      "FT.SEARCH later * NOCONTENT LIMIT 0 100",
      "FT.SEARCH all * SORTBY price LIMIT 0 100",
      "FT.SEARCH all *",
      "FT.AGGREGATE all * LOAD 1 @price GROUPBY 1 @price REDUCE COUNT 0 AS n",
    );
  });
  const { code, stdout } = await verify(file, (await startEmulator({ shuffle: 1 })).server.url);
  expect(stdout).toMatch(/ 0 differ.*1 skipped: pages cut from an undefined order/s);
  expect(code).toBe(0);
});

test("each difference is reported with its line, and fails the run", async () => {
  const file = await record(({ client }) => runAll(client, "FT.CREATE i SCHEMA t TEXT", "FT.SEARCH i *", "PING"));
  const { code, stdout } = await verify(file, (await startEmulator({ compat: "valkey-1.2" })).server.url);
  expect(stdout).toMatch(
    /^line 3: FT.SEARCH i \*\n {2}emulator: \[0]\n {2}server: +{"-":.*\n2 agree, 1 differ, 0 skipped\n$/,
  );
  expect(code).toBe(1);
});

test("passwords stay out of the recording, and the URL's is used instead", async () => {
  const logins = [
    "GET early",
    "AUTH hunter1",
    "AUTH hunter2",
    "HELLO 3 AUTH default hunter2 SETNAME me",
    "CLIENT GETNAME",
  ];
  const leaks = ["CONFIG GET requirepass", "MULTI", "CONFIG GET *", "EXEC", "CONFIG SET requirepass hunter3"];
  const file = await record(({ client }) => runAll(client, ...logins, ...leaks, "RESET", "AUTH hunter3", "GET k"), {
    requirepass: "hunter2",
  });
  expect(await readFile(file, "utf8")).not.toContain("hunter");
  const { server } = await startEmulator({ requirepass: "another" });
  expect(await verify(file, server.url)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("4 skipped: logins"),
  });
});

test.each(["SET k v", "FT.CREATE i SCHEMA t TEXT"])("a target is left alone after %s in any database", async (line) => {
  const file = await record(({ client }) => client.run("FLUSHALL"));
  const { server, client } = await startEmulator();
  await runAll(client, "SELECT 15", line);
  expect(await verify(file, server.url)).toMatchObject({ code: 1, stderr: expect.stringMatching(/holds data.*db=15/) });
  expect(server.journal.flat()).not.toContain("FLUSHALL");
});

test("without a target, or with a damaged recording, nothing is sent", async () => {
  const file = await record(({ client }) => client.run("SET k v"));
  const { server } = await startEmulator();
  expect(await tool("verify", file)).toMatchObject({ code: 1, stderr: expect.stringContaining("--against URL") });
  await appendFile(file, '{"event":"command","cli');
  expect(await verify(file, server.url)).toMatchObject({ code: 1, stderr: expect.stringMatching(/damaged.*line=3/) });
  expect(server.journal).toEqual([]);
});

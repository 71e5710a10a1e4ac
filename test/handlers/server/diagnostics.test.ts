import { expect, test } from "vitest";
import { startEmulator } from "../../support/emulator.js";

test("INFO counts calls, refusals and errors, until CONFIG RESETSTAT", async () => {
  const { client } = await startEmulator();
  for (const line of ["SET a x", "INCR a", "INCR", "LPUSH a x", "NOTHING"]) await client.run(line);
  await client.call("EVAL", "return redis.call('LPUSH', 'a', 'x')", 0);
  const info = await client.run("INFO all");
  expect(info).toMatch(/cmdstat_incr:calls=1,usec=\d+,usec_per_call=[\d.]+,rejected_calls=1,failed_calls=1\r/);
  expect(info).toMatch(/cmdstat_eval:calls=1,.*failed_calls=1\r/);
  expect(info).toContain("errorstat_ERR:count=3\r\nerrorstat_WRONGTYPE:count=2\r\n");
  expect(await client.run("LATENCY HISTOGRAM lpush")).toEqual([
    "lpush",
    ["calls", 2, "histogram_usec", expect.any(Array)],
  ]);
  expect(await client.run("INFO")).not.toContain("cmdstat_");
  await client.run("CONFIG RESETSTAT");
  expect(await client.run("INFO errorstats")).toBe("# Errorstats\r\n");
});

test("the command logs keep the newest commands, abridged", async () => {
  const { client } = await startEmulator();
  await client.run("CONFIG SET slowlog-log-slower-than 0 slowlog-max-len 2 commandlog-request-larger-than 200");
  await client.run("CONFIG SET commandlog-reply-larger-than 200");
  await client.call("SET", "a", "x".repeat(200));
  await client.call("DEL", ...Array.from({ length: 40 }, (_, at) => at));
  const [deletion, write] = await client.run("SLOWLOG GET");
  expect(write[3]).toEqual(["SET", "a", `${"x".repeat(128)}... (72 more bytes)`]);
  expect(deletion[3].slice(30)).toEqual(["29", "... (10 more arguments)"]);
  expect((await client.run("COMMANDLOG GET -1 large-request")).map((entry) => entry[2])).toEqual([324, 228]);
  await client.run("GET a");
  expect(await client.run("COMMANDLOG GET -1 large-reply")).toContainEqual(expect.arrayContaining([208, ["GET", "a"]]));
});

test("LATENCY keeps the commands that pass its threshold", async () => {
  const { client } = await startEmulator({ config: { "latency-monitor-threshold": 1 } });
  await client.call("EVAL", "for i = 1, 1e6 do end", 0);
  expect(await client.run("LATENCY HISTORY command")).toContainEqual([expect.any(Number), expect.any(Number)]);
  expect(await client.run("LATENCY GRAPH command")).toMatch(/^command - high \d+ ms/);
  await client.run("CONFIG SET latency-monitor-threshold 0");
  expect([await client.run("LATENCY RESET command"), await client.run("LATENCY HISTORY command")]).toEqual([1, []]);
});

test("DEBUG has to be enabled, and then can sleep", async () => {
  const { client: refused } = await startEmulator();
  expect(await refused.run("DEBUG SLEEP 0")).toEqual({ "-": expect.stringContaining("enable-debug-command") });
  const { client } = await startEmulator({ config: { "enable-debug-command": "local" } });
  await client.run("DEBUG SLEEP 0.02");
  expect((await client.run("SLOWLOG GET")).map((entry) => entry[3])).toContainEqual(["DEBUG", "SLEEP", "0.02"]);
  expect(await client.run("DEBUG RELOAD")).toEqual({ "-": "ERR valkey-search-emulator does not support DEBUG RELOAD" });
});

test("a fast command is counted every time, and logged every time once the slow log asks for it", async () => {
  const { server } = await startEmulator({ config: { "slowlog-max-len": 1000 } });
  const get = (times: number) => Promise.all(Array.from({ length: times }, () => server.call("GET", "key")));
  await get(300);
  await server.call("CONFIG", "SET", "slowlog-log-slower-than", 0);
  await server.call("SLOWLOG", "RESET");
  await get(20);
  expect(await server.call("SLOWLOG", "LEN")).toBe(21);
  expect(await server.call("INFO", "commandstats")).toContain("cmdstat_get:calls=320,");
});

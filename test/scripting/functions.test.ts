import { expect, test } from "vitest";
import { startServer } from "../../src/index.js";
import { temporaryFolder } from "../server/support.js";
import { startEmulator } from "../support/emulator.js";

const library = (name: string, functionName = name) => `#!lua name=${name}
local calls = 0
server.register_function('${functionName}', function(keys)
  calls = calls + 1
  return {calls, server.call('INCR', keys[1])}
end)`;

const namesIn = async (server) => (await server.call("FUNCTION", "LIST")).map((entry) => entry[1]).sort();

test("a load that is refused leaves the libraries as they were, and their variables too", async () => {
  const { server } = await startEmulator();
  for (const name of ["one", "two"]) await server.call("FUNCTION", "LOAD", library(name));
  await server.call("FCALL", "one", 1, "key");
  await expect(server.call("FUNCTION", "LOAD", "REPLACE", library("one", "two"))).rejects.toThrow(
    "Function two already exists",
  );
  expect(await server.call("FCALL", "one", 1, "key")).toEqual([2, 2]);
});

test("code that runs for ever while it loads is stopped, and the other libraries still work", async () => {
  const { client } = await startEmulator();
  await client.call("FUNCTION", "LOAD", library("one"));
  expect(await client.call("FUNCTION", "LOAD", "#!lua name=loop\nwhile true do end")).toEqual({
    "-": "ERR Error registering functions: ERR FUNCTION LOAD timeout",
  });
  expect(await client.run("FCALL one 1 key")).toEqual([1, 1]);
});

test("libraries are data: snapshots hold them, and reset() removes them, though FLUSHALL does not", async () => {
  const { server } = await startEmulator();
  await server.call("FUNCTION", "LOAD", library("one"));
  const snapshot = await server.snapshot();
  await server.call("FCALL", "one", 1, "key");
  await server.call("FUNCTION", "LOAD", library("two"));
  await server.call("FLUSHALL");
  expect(await namesIn(server)).toEqual(["one", "two"]);
  await server.restore(snapshot);
  expect([await namesIn(server), await server.call("FCALL", "one", 1, "key")]).toEqual([["one"], [1, 1]]);
  await server.reset();
  expect(await namesIn(server)).toEqual([]);
});

test("a transaction calls and loads functions", async () => {
  const { server } = await startEmulator();
  await server.call("FUNCTION", "LOAD", library("one"));
  await server.transaction(async (transaction) => {
    await transaction.call("FUNCTION", "LOAD", library("two"));
    for (const name of ["one", "two"]) await transaction.call("FCALL", name, 1, "key");
  });
  expect([await namesIn(server), await server.call("GET", "key")]).toEqual([["one", "two"], "2"]);
});

test("a data folder keeps them, in its log and in its snapshot", async () => {
  const dir = await temporaryFolder();
  const afterRestart = async (change) => {
    const before = await startServer({ dir });
    await change(before).finally(() => before.close());
    const after = await startServer({ dir });
    return namesIn(after).finally(() => after.close());
  };
  expect(await afterRestart((server) => server.call("FUNCTION", "LOAD", library("one")))).toEqual(["one"]);
  expect(await afterRestart((server) => server.call("SAVE"))).toEqual(["one"]);
  const undone = async (server) => {
    const snapshot = await server.snapshot();
    await server.call("FUNCTION", "LOAD", library("two"));
    await server.restore(snapshot);
  };
  expect(await afterRestart(undone)).toEqual(["one"]);
  expect(await afterRestart((server) => server.reset())).toEqual([]);
});

test("FUNCTION RESTORE takes what FUNCTION DUMP gives, all or nothing, and export writes them out", async () => {
  const { server, client } = await startEmulator();
  for (const name of ["one", "two"]) await server.call("FUNCTION", "LOAD", library(name));
  const payload = await client.run("FUNCTION DUMP");
  await client.run("FUNCTION DELETE one");
  expect(await client.call("FUNCTION", "RESTORE", payload)).toEqual({ "-": "ERR Library two already exists" });
  expect(await namesIn(server)).toEqual(["two"]);
  expect(await client.call("FUNCTION", "RESTORE", payload, "REPLACE")).toEqual({ "+": "OK" });
  expect(await client.run("FCALL one 1 key")).toEqual([1, 1]);
  expect((await client.run("EMULATOR EXPORT")).join("")).toContain(library("one"));
});

test.for([
  ["#!lua\nreturn 1", /^OOM/],
  ["#!lua flags=no-writes\nreturn 1", /^1$/],
  ["#!lua flags=allow-oom\nreturn redis.call('INCR', 'a')", /^1$/],
  ["return redis.call('INCR', 'a')", /^OOM/],
  ["redis.call('DEL', 'a') return redis.call('INCR', 'a')", /^1$/],
] as const)("past maxmemory, %j gives %s", async ([script, expected]) => {
  const { client } = await startEmulator({ maxmemory: 1 });
  const reply = await client.call("EVAL", script, 0);
  expect(String(reply["-"] ?? reply)).toMatch(expected);
});

test.for([
  ["", "same slot"],
  ["no-cluster", "'no-cluster' flag"],
  ["allow-cross-slot-keys", "done"],
])("in a cluster, a script with flags=%s that uses two slots says: %s", async ([flags, expected]) => {
  const { client } = await startEmulator({ clusterEnabled: true });
  const reply = await client.call("EVAL", `#!lua flags=${flags}\nredis.call('GET', 'b') return 'done'`, 1, "a");
  expect(reply["-"] ?? reply).toContain(expected);
});

test("a pause of writes lets those through that declare none", async () => {
  const { client } = await startEmulator();
  await client.run("CLIENT PAUSE 60000 WRITE");
  expect(await client.call("EVAL", "#!lua flags=no-writes\nreturn 1", 0)).toBe(1);
});

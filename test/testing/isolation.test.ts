import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { temporaryFolder } from "../server/support.js";
import { startEmulator } from "../support/emulator.js";
import { CREATE, keysOf, run, startShop } from "./support.js";

test("servers share nothing", async () => {
  const [{ server: a }, { server: b, client }] = [await startShop(), await startEmulator()];
  a.clock.set(0);
  a.faults.add({ command: "*", error: "ERR down" });
  a.tokenizers.register({ name: "mine", tokenize: () => [] });
  await keysOf(a, "wi-fi");
  expect([await client.run("DBSIZE"), await client.run("FT._LIST"), b.warnings, a.journal]).toEqual([0, [], [], []]);
  expect(b.clock.now()).toBeGreaterThan(1e12);
  expect(() => b.tokenizers.use("mine")).toThrow(/no tokenizer/);
});

test("reset leaves nothing of a test but its connections", async () => {
  const { server, client } = await startShop();
  await client.run("FT.SEARCH idx wi-fi");
  await run(server, "SELECT 3", "SET k v", "MULTI");
  server.faults.add({ command: "*", error: "ERR down" });
  server.backfill.hold();
  server.clock.set(0);
  await server.reset();
  expect([server.warnings, server.journal, await client.run("FT._LIST")]).toEqual([[], [], []]);
  expect(server.clock.now()).toBeGreaterThan(1e12);
  await run(server, "HSET doc:1 title new", CREATE);
  expect(await client.run("FT.SEARCH idx new NOCONTENT")).toEqual([1, "doc:1"]);
  expect(await run(server, "SELECT 3", "DBSIZE")).toBe(0);
});

describe("a snapshot", () => {
  test("comes back the same each time, whatever was done to it", async () => {
    const { server } = await startShop();
    await run(server, "RPUSH l a b", "ZADD z 1 a", "SADD s a", 'JSON.SET j $ {"n":1.50}', "SET t v");
    const reads = ["LRANGE l 0 -1", "ZSCORE z a", "SMEMBERS s", "JSON.GET j", "GET t", "FT._LIST", "FT.SEARCH idx *"];
    const state = () => Promise.all([...reads, "DBSIZE"].map((line) => run(server, line)));
    const [before, snapshot] = [await state(), await server.snapshot()];
    for (let round = 0; round < 2; round++) {
      await run(server, "LPOP l", "ZINCRBY z 1 a", "SADD s b", "JSON.SET j $.n 2", "DEL t", "HSET doc:1 title x");
      await run(server, "HSET doc:9 title y", "FT.DROPINDEX idx", "FT.CREATE other SCHEMA a TAG");
      await server.restore(snapshot);
      expect(await state()).toEqual(before);
    }
  });

  test("keeps expiries, and the clock that they depend on", async () => {
    const { server } = await startShop();
    server.clock.freeze();
    await run(server, "PEXPIRE doc:1 5000", "HPEXPIRE doc:2 1000 FIELDS 1 title");
    const snapshot = await server.snapshot();
    server.clock.advance(9000);
    await server.reset();
    await server.restore(snapshot);
    expect([await run(server, "PTTL doc:1"), await keysOf(server, "router")]).toEqual([5000, ["doc:2"]]);
    server.clock.advance(1000);
    expect(await keysOf(server, "router")).toEqual([]);
  });

  test("fills another server, in each database, with what SKIPINITIALSCAN left out still out", async () => {
    const [{ server: source }, { server }] = [await startEmulator(), await startEmulator()];
    await run(source, "SELECT 2", "HSET old n 1", "FT.CREATE idx SKIPINITIALSCAN SCHEMA n NUMERIC", "HSET new n x");
    await server.restore(await source.snapshot());
    await run(server, "SELECT 2");
    expect([await keysOf(server, "*"), await run(server, "DBSIZE"), server.warnings]).toEqual([["new"], 2, []]);
  });

  test("is refused, with nothing lost, by a server that could not hold it", async () => {
    const { server: source } = await startEmulator({ tokenizers: [{ name: "mine", tokenize: () => [] }] });
    await run(source, "EMULATOR TOKENIZER mine", CREATE);
    const snapshot = await source.snapshot();
    const [{ server }, { server: older }] = [await startShop(), await startShop({ compat: "valkey-1.2" })];
    await expect(server.restore(snapshot)).rejects.toThrow(/no tokenizer.*mine/);
    await expect(older.restore(snapshot)).rejects.toThrow(/valkey profile/);
    await expect(server.restore({} as never)).rejects.toThrow(/snapshot\(\)/);
    expect([await run(server, "DBSIZE"), await run(older, "DBSIZE")]).toEqual([3, 3]);
  });

  test("writes nothing if nothing has changed since it was last restored, but sets the clock", async () => {
    const { server } = await startShop();
    server.clock.freeze();
    const [time, snapshot] = [server.clock.now(), await server.snapshot()];
    await server.restore(snapshot);
    const change = server.watch("doc:1");
    server.clock.advance(1000);
    await server.restore(snapshot);
    await run(server, "DEL doc:1");
    expect([await change, server.clock.now()]).toEqual(["del", time]);
  });

  test("is stored in the data folder, as is a reset", async () => {
    const options = { dir: await temporaryFolder(), tokenizers: [{ name: "mine", tokenize: () => ["any"] }] };
    const { server } = await startShop(options);
    await run(
      server,
      "EMULATOR TOKENIZER mine",
      "FT.CREATE late SKIPINITIALSCAN SCHEMA title TEXT",
      "HSET new title x",
    );
    const snapshot = await server.snapshot();
    await run(server, "DEL doc:1", "SET later 1", "EMULATOR TOKENIZER valkey");
    await server.restore(snapshot);
    await server.close();

    const { server: second } = await startEmulator(options);
    const found = [await keysOf(second, "shoes"), await keysOf(second, "word", "late"), await run(second, "DBSIZE")];
    expect(found).toEqual([["doc:1"], ["new"], 4]);
    await second.reset();
    await second.close();
    expect(await run((await startEmulator(options)).server, "DBSIZE")).toBe(0);
  });

  test("is a write like any other to clients that watch, and ends the wait of those that block", async () => {
    const { server, client, connect } = await startEmulator();
    const waiter = await connect();
    await run(server, "RPUSH queue job", "SET k v", "EMULATOR SNAPSHOT full", "FLUSHALL");
    const popped = waiter.run("BLPOP queue 0");
    await client.run("WATCH k");
    expect(await run(server, "EMULATOR RESTORE full")).toBe("OK");
    expect((await Promise.all([client.run("MULTI"), client.run("EXEC")]))[1]).toBeNull();
    expect([await popped, await run(server, "LLEN queue")]).toEqual([null, 1]);
    await expect(run(server, "EMULATOR RESTORE empty")).rejects.toThrow(/no such snapshot/);
  });
});

test("load runs a fixture, or names the line that fails and changes nothing", async () => {
  const { server } = await startShop();
  const file = join(await temporaryFolder(), "fixture.redis");
  await writeFile(file, "DEL doc:1\nINCR doc:2\n");
  await expect(server.load(file)).rejects.toThrow(/line=2 .*WRONGTYPE/);
  await writeFile(file, 'HSET doc:4 title "red shoes"');
  await server.load(file);
  expect(await keysOf(server, "shoes")).toEqual(["doc:1", "doc:4"]);
});

describe("the clock", () => {
  test("takes keys out of the indexes at once", async () => {
    const { server } = await startShop();
    server.clock.freeze();
    server.clock.set(new Date("2030-01-01"));
    await run(server, "EXPIRE doc:1 60");
    server.clock.advance(59_999);
    expect(await run(server, "PTTL doc:1")).toBe(1);
    expect(await run(server, "EMULATOR CLOCK ADVANCE 1")).toBe(Date.parse("2030-01-01T00:01:00Z"));
    expect([await run(server, "DBSIZE"), await keysOf(server, "shoes")]).toEqual([2, []]);
  });

  test("runs on from where it was stopped", async () => {
    const { server } = await startEmulator();
    expect(await run(server, "EMULATOR CLOCK FREEZE", "EMULATOR CLOCK SET 5000", "TIME")).toEqual(["5", "0"]);
    await run(server, "EMULATOR CLOCK RESUME");
    await expect.poll(() => server.clock.now(), { interval: 2 }).toBeGreaterThan(5000);
    expect(server.clock.now()).toBeLessThan(1e6);
  });

  test("refuses what is not a time", async () => {
    const { server } = await startEmulator();
    for (const bad of [NaN, -1, Infinity]) {
      expect(() => server.clock.advance(bad)).toThrow(/milliseconds/);
      expect(() => server.clock.set(bad)).toThrow(/milliseconds/);
    }
    await expect(run(server, "EMULATOR CLOCK REWIND")).rejects.toThrow(/syntax/);
  });
});

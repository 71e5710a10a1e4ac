import { describe, expect, test } from "vitest";
import { MOST_JOURNAL_ENTRIES } from "../../src/testing/journal.js";
import { runAll } from "../server/support.js";
import { startEmulator } from "../support/emulator.js";
import { CREATE, keysOf, run, startShop } from "./support.js";

describe("a fault", () => {
  test("strikes the matching commands so many times", async () => {
    const { server, client } = await startShop();
    server.faults.add({ command: "h*", key: "doc:[12]", times: 2, error: "LOADING é" });
    const replies = await runAll(client, "HGET doc:3 price", "TYPE doc:1", "hdel doc:1 price", "HLEN doc:2");
    expect(replies).toEqual(["120", { "+": "hash" }, { "-": "LOADING é" }, { "-": "LOADING é" }]);
    expect(await client.run("HGET doc:1 price")).toBe("50");
  });

  test("spares EMULATOR and direct calls", async () => {
    const { server, client } = await startEmulator();
    await client.run("EMULATOR FAULT * TIMES ALWAYS ERROR DOWN");
    expect(await server.call("DBSIZE")).toBe(0);
    const replies = await runAll(client, "DBSIZE", "DBSIZE", "EMULATOR FAULT RESET", "DBSIZE");
    expect(replies).toEqual([{ "-": "DOWN" }, { "-": "DOWN" }, { "+": "OK" }, 0]);
  });

  test("finds an index by name, and dooms an open transaction", async () => {
    const { client } = await startShop();
    await client.run("EMULATOR FAULT FT.SEARCH KEY idx ERROR DOWN");
    const replies = await runAll(client, "MULTI", "DEL doc:1", "FT.SEARCH idx *", "EXEC", "DBSIZE");
    expect(replies.slice(2)).toEqual([{ "-": "DOWN" }, { "-": expect.stringMatching(/^EXECABORT/) }, 3]);
  });

  test("delays one client, in order, until its time is up or the faults are cleared", async () => {
    const { server, client, connect } = await startEmulator();
    server.faults.add({ command: "INCR", delay: 5 });
    expect(await runAll(client, "INCR n", "GET n")).toEqual([1, "1"]);
    server.faults.add({ command: "INCR", delay: 1e9 });
    const delayed = runAll(client, "INCR n", "GET n");
    await expect.poll(() => server.journal.length, { interval: 2 }).toBe(3);
    expect(await (await connect()).run("GET n")).toBe("1");
    server.faults.clear();
    expect(await delayed).toEqual([2, "2"]);
  });

  test.for([
    ["BEFORE", null],
    ["AFTER", "1"],
  ] as const)("drops the connection %s the command, with no reply", async ([when, stored]) => {
    const { server, client } = await startEmulator();
    await client.run(`EMULATOR FAULT INCR DROP ${when}`);
    await expect(client.run("INCR n")).rejects.toThrow(/closed/);
    expect(await server.call("GET", "n")).toBe(stored);
  });

  test.for([{}, { error: "a", delay: 1 }, { delay: -1 }, { error: "a", times: 0 }, { drop: true as never }])(
    "is refused as %j",
    async (effect) => {
      const { server } = await startEmulator();
      expect(() => server.faults.add({ command: "GET", ...effect })).toThrow(/a fault/);
    },
  );
});

test("a held backfill indexes only new writes until it is finished", async () => {
  const { server } = await startEmulator();
  server.backfill.hold();
  await run(server, "HSET doc:old title x", CREATE, "HSET doc:new title x");
  const inProgress = async () => {
    const info = await server.call<string[]>("FT.INFO", "idx");
    return info[info.indexOf("backfill_in_progress") + 1];
  };
  expect([await keysOf(server, "x"), await inProgress()]).toEqual([["doc:new"], "1"]);
  await server.backfill.finish();
  expect([await keysOf(server, "x"), await inProgress()]).toEqual([["doc:new", "doc:old"], "0"]);
});

describe("the journal", () => {
  test("has what clients sent, without passwords", async () => {
    const { server, client } = await startEmulator({ requirepass: "secret" });
    expect(await client.run("EMULATOR JOURNAL")).toEqual({ "-": expect.stringMatching(/^NOAUTH/) });
    await runAll(client, "auth secret", "set é 1", "nonsense");
    await server.call("GET", "é");
    const expected = [["AUTH", "(redacted)"], ["SET", "é", "1"], ["NONSENSE"]];
    expect([server.journal, await client.run("EMULATOR JOURNAL")]).toEqual([expected, expected]);
    await client.run("EMULATOR JOURNAL RESET");
    expect(server.journal).toEqual([]);
  });

  test("keeps the latest commands, within a count and a size", async () => {
    const { server, client } = await startEmulator();
    const numbers = Array.from({ length: MOST_JOURNAL_ENTRIES + 7 }, (_, n) => `${n}`);
    await runAll(client, ...numbers.map((n) => `ECHO ${n}`));
    expect(server.journal.map(([, n]) => n)).toEqual(numbers.slice(7));
    for (const key of "abcde") await client.call("SET", key, "x".repeat(1_000_000));
    await client.call("SET", "huge", "x".repeat(2_000_000));
    expect(server.journal.map(([, key]) => key)).toEqual(["b", "c", "d", "e", "huge"]);
    expect(server.journal[4][2]).toMatch(/^x{1024}\.\.\.$/);
  });
});

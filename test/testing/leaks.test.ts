// Work from one test must not reach the next, and a refusal must destroy nothing.
import { readFile, writeFile } from "node:fs/promises";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { startServer } from "../../src/index.js";
import { eventually, OK, runAll, temporaryFolder } from "../server/support.js";
import { startEmulator } from "../support/emulator.js";
import { codesOf, CREATE, keysOf, run, startShop } from "./support.js";

describe("reset()", () => {
  test("comes after writes that a fault or a pause holds, and after those behind them", async () => {
    const { server, client, connect } = await startEmulator();
    server.faults.add({ command: "SET", key: "delayed", delay: 1e6 });
    await client.run("CLIENT PAUSE 1000000 WRITE");
    const writes = [
      runAll(client, "SET delayed 1", "SET behind 1"),
      (await connect()).run("SET paused 1"),
      run(server, "SET direct 1"),
    ];
    await server.reset();
    expect(await Promise.all(writes)).toEqual([[OK, OK], OK, "OK"]);
    expect(await run(server, "DBSIZE")).toBe(0);
  });

  test("ends waits, open MULTIs and transactions", async () => {
    const { server, client } = await startEmulator();
    const popped = server.call("BLPOP", "q", 0);
    await runAll(client, "MULTI", "SET queued 1");
    const transaction = server.transaction(async (direct) => {
      await run(direct, "SET early 1");
      await server.reset();
    });
    await expect(transaction).rejects.toThrow("the server was reset");
    expect([await popped, await client.run("EXEC")]).toEqual([null, { "-": expect.stringMatching(/^EXECABORT/) }]);
    expect(await run(server, "RPUSH q next", "KEYS *")).toEqual(["q"]);
  });

  test("keeps its place among calls that are not awaited", async () => {
    const { server } = await startEmulator();
    await Promise.all([server.call("SET", "before", 1), server.reset(), server.call("SET", "after", 1)]);
    expect(await run(server, "KEYS *")).toEqual(["after"]);
  });

  test("as a command does not wait out a pause, but needs a login", async () => {
    const { server, client } = await startEmulator({ requirepass: "word" });
    const popped = server.call("BLPOP", "q", 0);
    expect(await client.run("EMULATOR RESET")).toEqual({ "-": expect.stringMatching(/^NOAUTH/) });
    await run(server, "RPUSH q job");
    expect(await popped).toEqual(["q", "job"]);
    expect(await runAll(client, "AUTH word", "CLIENT PAUSE 1000000", "EMULATOR RESET", "SET k v")).toEqual([
      OK,
      OK,
      OK,
      OK,
    ]);
  });
});

describe("a delayed command", () => {
  test("does not run once its client has gone", async () => {
    const { server, client } = await startEmulator();
    server.faults.add({ command: "SET", delay: 1e6 });
    client.socket.end("SET k v\r\n");
    await eventually(() => server.journal).toHaveLength(1);
    await eventually(() => run(server, "CLIENT LIST")).toBe("");
    server.faults.clear();
    expect(await run(server, "PING", "DBSIZE")).toBe(0);
  });

  test("keeps its client from counting as idle", async () => {
    const { server, client, connect } = await startEmulator({ config: { timeout: 1 } });
    server.faults.add({ command: "SET", delay: 1e6 });
    const written = client.run("SET k v");
    await eventually(() => server.journal).toHaveLength(1);
    await expect((await connect()).read()).rejects.toThrow("connection closed");
    server.faults.clear();
    expect(await written).toEqual(OK);
  });
});

describe("close()", () => {
  test("settles a blocking call that is queued behind long work", async () => {
    const { server } = await startEmulator();
    await server.call("EVAL", "for i = 1, 5000 do redis.call('HSET', 'doc:' .. i, 'title', 'word w' .. i) end", 0);
    const calls = [run(server, CREATE), run(server, "BLPOP q 0")];
    await server.close();
    expect(await Promise.all(calls)).toEqual(["OK", null]);
  });

  test("inside a transaction rejects it, and stores nothing of it", async () => {
    const dir = await temporaryFolder();
    const { server } = await startEmulator({ dir });
    await expect(server.transaction((direct) => run(direct, "SET k v").then(() => server.close()))).rejects.toThrow(
      "the server is closed",
    );
    expect(await run((await startEmulator({ dir })).server, "DBSIZE")).toBe(0);
  });
});

describe("inside a transaction", () => {
  test.for(["GET k", "SET k v"])("a trap warns once, and under strict mode is an error, after %s", async (first) => {
    const search = (direct) => run(direct, first, "FT.SEARCH idx wi-fi");
    const [lenient, strict] = [await startShop(), await startShop({ strict: true })];
    await lenient.server.transaction(search);
    expect(codesOf(lenient.server)).toEqual(["hyphen-negates"]);
    await expect(strict.server.transaction(search)).rejects.toThrow(/strict mode, hyphen-negates/);
  });

  test("a write warns once", async () => {
    const { server } = await startShop();
    await server.transaction((direct) => run(direct, "HSET doc:9 price dear", "FT.SEARCH idx shoes"));
    expect(codesOf(server)).toEqual(["value-not-indexed"]);
  });

  test("scripts are cached, and what they publish is delivered at the commit", async () => {
    const { server, client } = await startEmulator();
    await client.run("SUBSCRIBE news");
    const sha = await server.call("SCRIPT", "LOAD", "return redis.call('PUBLISH', 'news', ARGV[1])");
    const publish = async (direct, text) => expect(await direct.call("EVALSHA", sha, 0, text)).toBe(1);
    await expect(
      server.transaction((direct) => publish(direct, "lost").then(() => run(direct, "GET"))),
    ).rejects.toThrow();
    await server.transaction((direct) => publish(direct, "kept"));
    expect(await client.read()).toEqual(["message", "news", "kept"]);
  });
});

describe("a refusal", () => {
  test("of restore() leaves the data, the clock and the waiting clients", async () => {
    const { server } = await startShop();
    await run(server, "FT.CREATE second SCHEMA t TEXT");
    const snapshot = await server.snapshot();
    await run(server, "FT.DROPINDEX second", "CONFIG SET search.max-indexes 1");
    server.clock.freeze();
    server.clock.set(5000);
    const popped = server.call("BLPOP", "q", 0);
    await expect(server.restore(snapshot)).rejects.toThrow(/indexes/);
    await run(server, "RPUSH q job");
    expect([await keysOf(server, "shoes"), server.clock.now(), await popped]).toEqual([["doc:1"], 5000, ["q", "job"]]);
  });

  test("of a start leaves the recording's file as it was, or absent", async () => {
    const folder = await temporaryFolder();
    const [kept, absent] = [join(folder, "kept"), join(folder, "absent")];
    await writeFile(kept, "earlier");
    const { port } = (await startEmulator()).server;
    for (const record of [kept, absent]) await expect(startServer({ port, record })).rejects.toThrow(/in use/);
    expect([await readFile(kept, "utf8"), existsSync(absent)]).toEqual(["earlier", false]);
  });
});

import { describe, expect, test, vi } from "vitest";
import { ReadWriteLock } from "../../src/base/lock.js";
import { LockedWork } from "../../src/base/slices.js";
import { refusal } from "../../src/protocol/errors.js";
import { errorReply } from "../../src/protocol/reply.js";
import type { Commit } from "../../src/execution/commits.js";
import { startEmulator } from "../support/emulator.js";
import { eventually, failure, OK, PONG, QUEUED, runAll, startBareServer } from "../server/support.js";

describe("MULTI", () => {
  test("runs the queue as one, with errors in place and no blocking", async () => {
    const { client } = await startEmulator();
    expect(await runAll(client, "MULTI", "SET k v", "INCR k", "BLPOP none 0", "EXEC")).toEqual([
      ...[OK, QUEUED, QUEUED, QUEUED],
      [OK, failure(/not an integer/), null],
    ]);
  });

  test.each(["NOSUCH", "GET", "MULTI", "WATCH k", "REPLICAOF NO ONE"])("is doomed by %s", async (refused) => {
    const { client } = await startEmulator();
    const replies = await runAll(client, "MULTI", "SET k v", refused, "EXEC", "GET k");
    expect(replies.slice(2)).toEqual([failure(/^ERR/), failure(/^EXECABORT .* previous errors/), null]);
  });

  test("survives a second MULTI as Redis", async () => {
    const { client } = await startEmulator({ compat: "redis" });
    expect(await runAll(client, "MULTI", "MULTI", "EXEC")).toEqual([
      OK,
      { "-": "ERR MULTI calls can not be nested" },
      [],
    ]);
  });
});

describe("WATCH", () => {
  test.each([
    ["SET k other", null],
    ["DEL k", null],
    ["FLUSHALL", null],
    ["SWAPDB 0 1", null],
    ["SWAPDB 1 2", [PONG]],
    ["SET k other NX", [PONG]],
    ["COPY k k DB 1", [PONG]],
  ])("after %s, EXEC gives %j", async (meanwhile, result) => {
    const { client, connect } = await startEmulator();
    await runAll(client, "SET k v", "WATCH k");
    await (await connect()).run(meanwhile);
    expect((await runAll(client, "MULTI", "PING", "EXEC"))[2]).toEqual(result);
    expect((await runAll(client, "MULTI", "PING", "EXEC"))[2]).toEqual([PONG]);
  });

  test("counts an expiry only if it comes after the WATCH", async () => {
    const { client, server } = await startBareServer();
    const { clock } = server.keyspace;
    await runAll(client, "SET early v EX 100", "SET late v EX 300");
    clock.set(clock.now() + 200_000);
    expect((await runAll(client, "WATCH early", "MULTI", "EXEC", "WATCH late"))[2]).toEqual([]);
    clock.set(clock.now() + 200_000);
    expect(await runAll(client, "MULTI", "EXEC")).toEqual([OK, null]);
  });
});

describe("blocked clients", () => {
  async function startWaiting(...lines: string[]) {
    const started = await startBareServer();
    const waiters = [];
    for (const line of lines) {
      const client = await started.connect();
      waiters.push({ client, id: await client.run("CLIENT ID"), reply: client.run(line).catch(() => "closed") });
      await eventually(() => started.server.blocked.size).toBe(waiters.length);
    }
    return { ...started, waiters };
  }

  test("are served in order of arrival, before the writer's next command", async () => {
    const { client, waiters } = await startWaiting("BLPOP q 0", "BLPOP other q 0");
    expect(await runAll(client, "RPUSH q a b c", "LRANGE q 0 -1")).toEqual([3, ["c"]]);
    expect([await waiters[0].reply, await waiters[1].reply]).toEqual([
      ["q", "a"],
      ["q", "b"],
    ]);
  });

  test("can wake each other", async () => {
    const { client, waiters } = await startWaiting("BLPOP b 0", "BLMOVE a b LEFT LEFT 0");
    await client.run("RPUSH a x");
    expect([await waiters[0].reply, await waiters[1].reply]).toEqual([["b", "x"], "x"]);
  });

  test("see neither the middle of a transaction nor a value of another type", async () => {
    const { client, waiters } = await startWaiting("BZPOPMIN z 0");
    await runAll(
      client,
      "MULTI",
      "ZADD z 1 gone",
      "DEL z",
      "EXEC",
      "SET z text",
      "SELECT 1",
      "ZADD z 2 m",
      "SWAPDB 0 1",
    );
    expect(await waiters[0].reply).toEqual(["z", "m", "2"]);
  });

  test("take nothing once they have left or been unblocked", async () => {
    const { client, waiters, server } = await startWaiting("BLPOP q 0", "BLPOP q 0", "BLPOP q 0");
    waiters[0].client.close();
    expect(await runAll(client, `CLIENT UNBLOCK ${waiters[1].id}`, `CLIENT UNBLOCK ${waiters[2].id} ERROR`)).toEqual([
      1, 1,
    ]);
    expect([await waiters[1].reply, await waiters[2].reply]).toEqual([null, failure(/^UNBLOCKED/)]);
    await eventually(() => server.blocked.size).toBe(0);
    expect(await runAll(client, "RPUSH q a", "LLEN q")).toEqual([1, 1]);
  });

  test("time out, and then run what they sent next", async () => {
    const { client } = await startEmulator();
    expect(await runAll(client, "BLPOP q 0.01", "WAIT 1 1", "PING")).toEqual([null, 0, PONG]);
  });
});

describe("the commit context", () => {
  test("gives hooks each commit's writes with their database and time", async () => {
    const { client, server } = await startBareServer();
    const commits: Commit[] = [];
    server.keyspace.clock.freeze();
    server.commits.addHook("log", (commit) => void commits.push(commit));
    await runAll(
      client,
      "SADD s m",
      "SMEMBERS s",
      "DEL none",
      "INCR s",
      "MULTI",
      "SPOP s",
      "SELECT 1",
      "SET k v",
      "EXEC",
    );
    const time = server.keyspace.clock.now();
    expect(commits).toEqual([
      { version: 1, time, writes: [{ db: 0, argv: ["SADD", "s", "m"] }] },
      {
        version: 2,
        time,
        writes: [
          { db: 0, argv: ["SREM", "s", "m"] },
          { db: 1, argv: ["SET", "k", "v"] },
        ],
      },
    ]);
  });

  test("logs index definitions and a script's writes", async () => {
    const { client, server } = await startBareServer();
    const logged: string[] = [];
    server.commits.addHook(
      "log",
      ({ writes }) => void logged.push(writes.map(({ argv }) => argv.join(" ")).join("; ")),
    );
    await runAll(client, "FT.CREATE idx SCHEMA t TEXT", "FT.DROPINDEX none", "FT.DROPINDEX idx");
    await client.call("EVAL", "redis.call('SET', 'k', 1) return redis.call('INCR', 'k')", 0);
    expect(logged).toEqual(["FT.CREATE idx SCHEMA t TEXT", "FT.DROPINDEX idx", "SET k 1; INCR k"]);
  });

  test("logs a push before the pop that it wakes", async () => {
    const { client, connect, server } = await startBareServer();
    const names: string[] = [];
    server.commits.addHook("log", ({ writes }) => void names.push(writes[0].argv[0]));
    const popped = client.run("BLPOP q 0");
    await eventually(() => server.blocked.size).toBe(1);
    await Promise.all([(await connect()).run("RPUSH q a"), popped]);
    expect(names).toEqual(["RPUSH", expect.stringMatching(/LPOP/)]);
  });

  test("lets a hook hold a reply and fail it, and a check refuse a write", async () => {
    const { client, server } = await startBareServer();
    let fail: ((error: Error) => void) | undefined;
    server.commits.addHook("disk", () => new Promise((_, reject) => (fail = reject)));
    server.commits.addCheck("disk", () => (fail ? errorReply("MISCONF no disk") : undefined));
    const replies = runAll(client, "SET a 1", "SET b 1", "EXISTS b");
    await eventually(() => fail).toBeDefined();
    fail?.(refusal("disk full"));
    expect(await replies).toEqual([{ "-": "ERR disk full" }, { "-": "MISCONF no disk" }, 0]);
  });
});

describe("work in slices", () => {
  /** SLOW reads under a lock that covers the key "indexed", until the test lets it finish. */
  async function startSlowReader() {
    const lock = new ReadWriteLock();
    const control = { finish: false };
    const started = await startBareServer(
      {},
      {
        SLOW: ({ db }) => {
          function* read() {
            while (!control.finish) yield;
            return [started.server.executor.running?.argv[0] ?? null, db.size];
          }
          return new LockedWork(read(), lock, "read");
        },
      },
    );
    const { search } = started.server;
    vi.spyOn(search, "busy", "get").mockImplementation(() => lock.held);
    vi.spyOn(search, "locksFor").mockImplementation((_, keys) => (!keys || keys.includes("indexed") ? [lock] : []));
    return { ...started, lock, control };
  }

  test("keeps its place among the replies, and only its own writers out", async () => {
    const { client, connect, server, lock, control } = await startSlowReader();
    const slow = runAll(client, "SLOW", "PING");
    await eventually(() => lock.held).toBe(true);
    const write = (await connect()).run("SET indexed v");
    const transaction = runAll(await connect(), "MULTI", "SET other v", "EXEC");
    await eventually(() => [...server.sessions].map(({ lastCommand }) => lastCommand?.name)).toEqual([
      "SLOW",
      "SET",
      "EXEC",
    ]);
    expect(await runAll(await connect(), "SET free v", "DBSIZE")).toEqual([OK, 1]);
    control.finish = true;
    expect(await slow).toEqual([["SLOW", 1], PONG]);
    expect([await write, (await transaction)[2], lock.held]).toEqual([OK, [OK], false]);
  });

  test("lets no search see half of a transaction during a backfill", async () => {
    const { client, connect } = await startEmulator();
    const [writer, reader] = [await connect(), await connect()];
    await client.call("EVAL", "for i = 1, 5000 do redis.call('HSET', 'd' .. i, 't', 'word w' .. i) end", 0);
    const created = client.run("FT.CREATE idx SCHEMA t TEXT");
    await eventually(() => reader.run("FT._LIST")).toHaveLength(1);
    const counts: number[] = [];
    for (let round = 0; round < 20; round++) {
      const pair = runAll(writer, "MULTI", `HSET a${round} t pair`, `HSET b${round} t pair`, "EXEC");
      counts.push((await Promise.all([reader.run("FT.SEARCH idx pair LIMIT 0 0"), pair]))[0][0]);
    }
    expect(counts.filter((count) => count % 2 !== 0)).toEqual([]);
    expect([await created, await reader.run("FT.SEARCH idx word|pair LIMIT 0 0")]).toEqual([OK, [5040]]);
  });

  test("runs to its end inside a transaction", async () => {
    const { client, control } = await startSlowReader();
    control.finish = true;
    expect((await runAll(client, "MULTI", "SET indexed v", "SLOW", "EXEC"))[3]).toEqual([OK, ["SLOW", 1]]);
  });
});

test("an interceptor sees, delays, replaces and drops commands, with or without a socket", async () => {
  const { client, server } = await startBareServer();
  const seen: unknown[] = [];
  server.dispatcher.intercept((session, argv, proceed) => {
    if (argv[1] === "refuse") throw refusal("injected");
    if (argv[1] === "drop") session.close();
    return Promise.resolve()
      .then(proceed)
      .then((reply) => (seen.push(reply), reply));
  });
  expect(await runAll(client, "ECHO a", "ECHO refuse")).toEqual(["a", { "-": "ERR injected" }]);
  expect(await server.dispatcher.dispatch(server.sessions.openDirect(), ["ECHO", "b"])).toBe("b");
  expect(seen).toEqual(["a", "b"]);
  await expect(client.run("ECHO drop")).rejects.toThrow("connection closed");
});

test("inside MULTI, BLMOVE finds nothing as LMOVE does, and BLPOP as if its time were up", async () => {
  const { client } = await startEmulator();
  const { socket } = client;
  socket.end("MULTI\r\nBLMOVE a b LEFT LEFT 0\r\nBRPOPLPUSH a b 0\r\nBLPOP a 0\r\nEXEC\r\n");
  expect((await socket.toArray()).join("")).toContain("*3\r\n$-1\r\n$-1\r\n*-1\r\n");
});

test("a write that has waited for a query finds expired fields gone", async () => {
  const { server, client } = await startBareServer();
  await runAll(client, "FT.CREATE i SCHEMA n NUMERIC", "HSET h n 5 m 1", "HEXPIRE h 100 FIELDS 1 n");
  const { lock } = server.search.catalog.all[0];
  await lock.acquire("read");
  server.keyspace.clock.set(Date.now() + 200_000);
  const reply = server.dispatcher.dispatch(server.sessions.openDirect(), ["HINCRBY", "h", "n", "1"]);
  lock.release();
  expect([await reply, await client.run("HGET h n")]).toEqual([1n, "1"]);
});

import { EventEmitter } from "node:events";
import { Server as Listener } from "node:net";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { startEmulator } from "../support/emulator.js";
import { eventually, failure, OK, PONG, runAll, startBareServer } from "./support.js";
import { setTimeout as sleep } from "node:timers/promises";
import { request } from "../support/wire-client.js";

const MIB = 2 ** 20;

test("1,000 clients, vanishing mid-command or never reading, leave the others served and nothing behind", async () => {
  const { server, client, connect } = await startBareServer();
  const crowd = [];
  while (crowd.length < 1000) crowd.push(...(await Promise.all(Array.from({ length: 100 }, connect))));
  const habits = [
    "*3\r\n$3\r\nSET\r\n$400000000\r\nab",
    "WATCH w\r\nMULTI\r\nSET k v\r\n",
    "BLPOP q 0\r\n",
    "SUBSCRIBE c\r\n",
  ];
  for (const [index, { socket }] of crowd.entries()) socket.write(habits[index % habits.length]);
  await eventually(() => [server.sessions.size, server.blocked.size]).toEqual([1001, 250]);
  expect(await client.run("PING")).toEqual(PONG);

  for (const [index, { socket }] of crowd.entries()) {
    if (index % 3 === 0) socket.resetAndDestroy();
    else socket.destroy();
  }
  await eventually(() => [server.sessions.size, server.blocked.size, server.pubsub.channels.size]).toEqual([1, 0, 0]);
  expect(await client.run("DBSIZE")).toBe(0);
});

test("a client that does not read is held back, and loses nothing", async () => {
  const { server, client, connect } = await startBareServer();
  await client.call("SET", "big", "x".repeat(MIB));
  const slow = await connect();
  slow.socket.write("GET big\r\n".repeat(40) + "SET done 1\r\n");
  const unsent = () => [...server.sessions][1]?.link.unsentBytes;
  await eventually(unsent).toBeGreaterThan(4 * MIB);
  expect(await client.run("EXISTS done")).toBe(0);
  expect(unsent()).toBeLessThan(6 * MIB);
  for (let left = 40; left > 0; left--) expect((await slow.read()).length).toBe(MIB);
  expect(await slow.read()).toEqual(OK);
});

test("a subscriber that does not read is dropped at its output limit", async () => {
  const { client, connect, log } = await startBareServer({
    config: { "client-output-buffer-limit": "pubsub 1mb 0 0" },
  });
  await (await connect()).run("SUBSCRIBE c");
  let published = 0;
  while ((await client.call("PUBLISH", "c", "x".repeat(MIB / 4))) === 1 && published < 400) published++;
  expect(published).toBeLessThan(400);
  expect(log.at(-1)).toContain("output buffer limit");
});

test("a client past maxclients is turned away", async () => {
  const { client, connect } = await startEmulator({ maxclients: 1 });
  expect(await (await connect()).read()).toEqual({ "-": "ERR max number of clients reached" });
  expect(await client.run("PING")).toEqual(PONG);
});

test("past maxmemory, only what takes memory is refused", async () => {
  const { client } = await startEmulator();
  const oom = { "-": "OOM command not allowed when used memory > 'maxmemory'." };
  await runAll(client, "SET k v", "CONFIG SET maxmemory 1");
  expect(await runAll(client, "SET k w", "GET k", "DEL k")).toEqual([oom, "v", 1]);
  expect(await runAll(client, "MULTI", "SET k w", "EXEC")).toEqual([OK, oom, failure(/^EXECABORT/)]);
  expect(await runAll(client, "CONFIG SET maxmemory 0", "SET k w")).toEqual([OK, OK]);
});

test("a maxmemory of what INFO has just shown makes the server full, though part of that is garbage", async () => {
  const { client } = await startEmulator();
  for (let round = 0; round < 50; round++) await client.call("SET", "k", String(round).repeat(50_000));
  const [, used] = /used_memory:(\d+)/.exec(JSON.stringify(await client.run("INFO memory"))) ?? [];
  expect(await runAll(client, `CONFIG SET maxmemory ${used}`, "SET k w")).toEqual([OK, failure(/^OOM/)]);
  expect(await runAll(client, "CONFIG SET maxmemory 0", "SET k w")).toEqual([OK, OK]);
});

test("a glob is refused if too much of it could be read over and over", async () => {
  const { client } = await startEmulator();
  const key = "a".repeat(2000);
  await client.call("SET", key, "v");
  for (const pattern of [`${key}*`, `*${"a".repeat(255)}`]) expect(await client.call("KEYS", pattern)).toEqual([key]);
  for (const command of ["KEYS", "SCAN 0 MATCH", "PSUBSCRIBE a", "PUBSUB CHANNELS", "CONFIG GET"])
    expect(await client.run(`${command} *${"a".repeat(256)}`)).toEqual(failure(/at most 256 bytes/));
});

test("a vector for which there is no room fails the searches of its field, and its key is kept", async () => {
  const { client } = await startEmulator();
  const nearest = () => client.call("FT.SEARCH", "i", "*=>[KNN 1 @v $q]", "PARAMS", 2, "q", "abcd", "NOCONTENT");
  await client.run("FT.CREATE i SCHEMA v VECTOR FLAT 6 TYPE FLOAT32 DIM 1 DISTANCE_METRIC L2 t TEXT");
  const grow = vi.spyOn(WebAssembly.Memory.prototype, "grow").mockImplementation(() => {
    throw new RangeError("WebAssembly.Memory.grow(): Unable to grow instance memory");
  });
  onTestFinished(() => grow.mockRestore());
  expect(await client.run("HSET k v abcd t word")).toBe(2);
  expect(await client.run("FT.SEARCH i word NOCONTENT")).toEqual([1, "k"]);
  expect(await nearest()).toEqual({ "-": expect.stringContaining("for lack of memory") });
  grow.mockRestore();
  await client.run("HSET k v dcba");
  expect(await nearest()).toEqual([1, "k"]);
});

describe("a client from another machine", () => {
  test.each([
    [{}, failure(/^DENIED Running in protected mode/)],
    [{ requirepass: "p" }, failure(/^NOAUTH/)],
    [{ protectedMode: false }, PONG],
  ])("with %j", async (options, reply) => {
    // The connection is on loopback; only the address that the socket reports is not.
    const emit = vi.spyOn(Listener.prototype, "emit").mockImplementation(function (this: Listener, event, ...args) {
      if (event === "connection") Object.defineProperty(args[0], "remoteAddress", { value: "192.0.2.1" });
      return EventEmitter.prototype.emit.call(this, event, ...args);
    });
    onTestFinished(() => emit.mockRestore());
    const { client } = await startEmulator(options);
    expect(await client.run("PING")).toEqual(reply);
  });
});

test("a long pipeline that is written before anything is read is taken, up to the query buffer limit", async () => {
  const pipeline = Buffer.concat(Array.from({ length: 60 }, () => request(["ECHO", "x".repeat(MIB)])));
  const writeAll = ({ socket }) => new Promise((resolve) => socket.write(pipeline, resolve));
  const { client } = await startBareServer();
  await writeAll(client);
  for (let left = 60; left > 0; left--) expect((await client.read()).length).toBe(MIB);

  const limited = await startBareServer({ config: { "client-query-buffer-limit": "8mb" } });
  await writeAll(limited.client);
  expect(limited.log.at(-1)).toContain("without reading its replies");
});

test("a large reply before QUIT waits for a slow reader", async () => {
  const { client } = await startBareServer();
  await client.call("SET", "big", "x".repeat(4 * MIB - 1000));
  client.socket.write("GET big\r\nQUIT\r\n");
  await sleep(1500);
  expect([(await client.read()).length, await client.read()]).toEqual([4 * MIB - 1000, OK]);
});

import { describe, expect, test } from "vitest";
import { redact } from "../../src/execution/redact.js";
import { startEmulator } from "../support/emulator.js";
import type { WireClient } from "../support/wire-client.js";
import { failure, OK, PONG, runAll } from "../server/support.js";

const readMany = (client: WireClient, count: number) => Promise.all(Array.from({ length: count }, () => client.read()));

describe("pub/sub", () => {
  test("delivers by channel, pattern and shard channel", async () => {
    const { client, connect } = await startEmulator();
    const listener = await connect();
    expect(await runAll(listener, "SUBSCRIBE news", "PSUBSCRIBE n*", "SSUBSCRIBE news")).toEqual([
      ["subscribe", "news", 1],
      ["psubscribe", "n*", 2],
      ["ssubscribe", "news", 1],
    ]);
    expect(await runAll(client, "PUBLISH news a", "SPUBLISH news b", "PUBLISH other c")).toEqual([2, 1, 0]);
    expect(await readMany(listener, 3)).toEqual([
      ["message", "news", "a"],
      ["pmessage", "n*", "news", "a"],
      ["smessage", "news", "b"],
    ]);
    expect(await runAll(client, "PUBSUB CHANNELS n*", "PUBSUB NUMSUB news x", "PUBSUB NUMPAT")).toEqual([
      ["news"],
      ["news", 1, "x", 0],
      1,
    ]);
  });

  test("restricts a RESP2 subscriber until it has left every channel", async () => {
    const { client } = await startEmulator();
    expect(await runAll(client, "SUBSCRIBE a", "GET k", "PING", "UNSUBSCRIBE", "UNSUBSCRIBE", "PING")).toEqual([
      ["subscribe", "a", 1],
      failure(/^ERR Can't execute 'get'/),
      ["pong", ""],
      ["unsubscribe", "a", 0],
      ["unsubscribe", null, 0],
      PONG,
    ]);
  });

  test("pushes to a RESP3 client, after the reply to its own PUBLISH", async () => {
    const { client } = await startEmulator();
    const replies = await runAll(client, "HELLO 3", "SUBSCRIBE a", "PUBLISH a hi");
    expect([...replies.slice(1), await client.read()]).toEqual([
      { ">": ["subscribe", "a", 1] },
      1,
      { ">": ["message", "a", "hi"] },
    ]);
  });
});

test("keyspace notifications report the chosen classes, and expiry that nobody asked about", async () => {
  const { client, connect } = await startEmulator();
  const listener = await connect();
  await listener.run("PSUBSCRIBE __key*");
  expect(await runAll(client, "CONFIG SET notify-keyspace-events KEA", "CONFIG GET notify-keyspace-events")).toEqual([
    OK,
    ["notify-keyspace-events", "AKE"],
  ]);
  await runAll(client, "CONFIG SET notify-keyspace-events KEhx", "SELECT 1", "HSET h f v", "SET k v PX 1");
  expect((await readMany(listener, 4)).map((message) => message.slice(2))).toEqual([
    ["__keyspace@1__:h", "hset"],
    ["__keyevent@1__:hset", "h"],
    ["__keyspace@1__:k", "expired"],
    ["__keyevent@1__:expired", "k"],
  ]);
});

test("MONITOR shows commands as they run, without passwords or administration", async () => {
  const { client, connect } = await startEmulator();
  const monitor = await connect();
  await monitor.run("MONITOR");
  await runAll(client, "CONFIG GET port", "AUTH default secret", "MULTI", 'ECHO é"\n', "EXEC");
  const lines = (await readMany(monitor, 4)).map((line) => line["+"].replace(/^\d+\.\d{6} \[0 127.0.0.1:\d+\] /, ""));
  expect(lines).toEqual(['"AUTH" "(redacted)" "(redacted)"', '"MULTI"', String.raw`"ECHO" "\xc3\xa9\"\n"`, '"EXEC"']);
});

test.each([
  ["hello 3 auth me secret setname n", "hello 3 auth (redacted) (redacted) setname n"],
  ["CONFIG SET timeout 1 RequirePass secret", "CONFIG SET timeout 1 RequirePass (redacted)"],
  ["ACL SETUSER me >secret", "ACL SETUSER (redacted) (redacted)"],
  ["SET auth value", "SET auth value"],
])("%s is shown as %s", (sent, shown) => {
  expect(redact(sent.split(" ")).join(" ")).toBe(shown);
});

test.each([
  ["valkey", "g"],
  ["redis", "d"],
] as const)("under %s, JSON writes are announced in class %s", async (compat, eventClass) => {
  const { client, connect } = await startEmulator({ compat, notifyKeyspaceEvents: `K${eventClass}` });
  const subscriber = await connect();
  await subscriber.run("SUBSCRIBE __keyspace@0__:j");
  await runAll(client, "JSON.SET j $ 1", "PUBLISH __keyspace@0__:j last");
  expect((await subscriber.read())[2]).toBe("json.set");
});

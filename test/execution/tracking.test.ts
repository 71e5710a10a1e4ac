import { expect, test } from "vitest";
import { startEmulator } from "../support/emulator.js";

const PONG = { "+": "PONG" };
const invalidation = (...keys: string[]) => ({ ">": ["invalidate", keys.length > 0 ? keys : null] });

async function startTracking(options = "") {
  const emulator = await startEmulator();
  const { client } = emulator;
  await client.run("HELLO 3");
  await client.run(`CLIENT TRACKING ON ${options}`.trim());
  const heard = async () => {
    const messages = [await client.run("PING")];
    while (messages.at(-1)["+"] !== PONG["+"]) messages.push(await client.read());
    return messages.slice(0, -1);
  };
  return { ...emulator, heard };
}

test("a reader hears once of a change, whoever makes it", async () => {
  const { server, client, heard } = await startTracking();
  await client.run("MGET a b");
  await client.call("EVAL_RO", "return redis.call('GET', 'c')", 1, "d");
  for (const key of ["a", "a", "c", "d"]) await server.call("SET", key, "1");
  await server.transaction((transaction) => transaction.call("SET", "b", "1"));
  expect(await heard()).toEqual([invalidation("a"), invalidation("c"), invalidation("b")]);
});

test("expiry, a flush, restore() and reset() invalidate", async () => {
  const { server, client, heard } = await startTracking();
  await server.call("SET", "a", "1", "EX", 60);
  const snapshot = await server.snapshot();
  await client.run("GET a");
  server.clock.advance(61_000);
  expect(await heard()).toEqual([invalidation("a")]);
  for (const replace of [() => server.call("FLUSHALL"), () => server.restore(snapshot), () => server.reset()]) {
    await replace();
    expect(await heard()).toEqual([invalidation()]);
  }
});

test("broadcasts come in one message for each prefix, and NOLOOP leaves a client's own changes out", async () => {
  const { server, client, heard } = await startTracking("BCAST PREFIX a: PREFIX b: NOLOOP");
  await client.run("SET a:own 1");
  await server.call("MSET", "b:1", 1, "a:2", 1, "a:1", 1, "c:1", 1);
  expect(await heard()).toEqual([invalidation("a:1", "a:2"), invalidation("b:1")]);
});

test.for([
  ["OPTIN", "YES", "a"],
  ["OPTOUT", "NO", "b"],
])("with %s, CLIENT CACHING holds for one command", async ([mode, answer, tracked]) => {
  const { server, client, heard } = await startTracking(mode);
  for (const line of [`CLIENT CACHING ${answer}`, "GET a", "GET b"]) await client.run(line);
  await server.call("MSET", "a", 1, "b", 1);
  expect(await heard()).toEqual([invalidation(tracked)]);
});

test("messages go to a subscriber in RESP2, and the client hears when that has left", async () => {
  const { server, client, connect, heard } = await startTracking();
  const receiver = await connect();
  const id = await receiver.run("CLIENT ID");
  await receiver.run("SUBSCRIBE __redis__:invalidate");
  await client.run(`CLIENT TRACKING ON REDIRECT ${id}`);
  await client.run("MGET a b");
  await server.call("SET", "a", 1);
  expect(await receiver.read()).toEqual(["message", "__redis__:invalidate", ["a"]]);
  await client.run(`CLIENT KILL ID ${id}`);
  await server.call("SET", "b", 1);
  expect(await heard()).toEqual([{ ">": ["tracking-redir-broken", id] }]);
});

test("past tracking-table-max-keys, the oldest keys are given up", async () => {
  const { client, heard } = await startTracking();
  await client.run("CONFIG SET tracking-table-max-keys 2");
  await client.run("MGET a b c");
  expect(await heard()).toEqual([invalidation("a")]);
});

test("a blocked command's own change is announced after its reply", async () => {
  const { server, client } = await startTracking();
  await client.run("LLEN done");
  const moved = client.run("BLMOVE queue done LEFT LEFT 0");
  await expect.poll(() => server.call("INFO", "clients")).toContain("blocked_clients:1");
  await server.call("RPUSH", "queue", "job");
  expect([await moved, await client.read()]).toEqual(["job", invalidation("done")]);
});

test("many prefixes are checked for overlaps at once", async () => {
  const { client } = await startTracking("BCAST PREFIX old");
  const prefixes = Array.from({ length: 20_000 }, (_, at) => ["PREFIX", `${at}:`]).flat();
  const turnOn = (last: string) => client.call("CLIENT", "TRACKING", "ON", "BCAST", ...prefixes, "PREFIX", last);
  expect((await turnOn("777:x"))["-"]).toContain("'777:' overlaps with another provided prefix '777:x'");
  expect((await turnOn("o"))["-"]).toContain("'o' overlaps with an existing prefix 'old'");
  expect(await turnOn("new")).toEqual({ "+": "OK" });
});

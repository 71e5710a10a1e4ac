// What recordings cannot show of streams: waiting, and the clock.
import { expect, test } from "vitest";
import { eventually, runAll } from "../../server/support.js";
import { startEmulator } from "../../support/emulator.js";

const error = (text: string) => ({ "-": expect.stringContaining(text) });
const entry = (id: string) => [id, ["f", "v"]];

/** A server with the stream `s` and its group `g`, and a way to have new clients wait on it. */
async function withStream() {
  const started = await startEmulator();
  await runAll(started.client, "XADD s 1-0 f v", "XGROUP CREATE s g $");
  let waiting = 0;
  async function wait(line: string) {
    const reply = (await started.connect()).run(line);
    reply.catch(() => {});
    waiting++;
    await eventually(() => started.client.run("INFO clients")).toContain(`blocked_clients:${waiting}`);
    return { reply };
  }
  return { ...started, wait };
}

const IN_GROUP = "XREADGROUP GROUP g ann BLOCK 0 STREAMS s >";

test.for([
  ["XREAD BLOCK 0 STREAMS s $", ["XADD s 2-0 f v"], [["s", [entry("2-0")]]]],
  ["XREAD BLOCK 0 STREAMS s 5", ["XADD s 2-0 f v", "XADD s 6-0 f v"], [["s", [entry("6-0")]]]],
  ["XREAD BLOCK 0 STREAMS s new $ $", ["XADD new 1-0 f v"], [["new", [entry("1-0")]]]],
  ["XREAD BLOCK 0 STREAMS s $", ["SET s x", "DEL s", "XADD s 1-0 f v", "XADD s 3-0 f v"], [["s", [entry("3-0")]]]],
  ["XREAD BLOCK 0 STREAMS new +", ["MULTI", "XADD new 1 f v", "XADD new 2 f v", "EXEC"], [["new", [entry("2-0")]]]],
  ["XREAD BLOCK 0 STREAMS new 0", ["RENAME s new"], [["new", [entry("1-0")]]]],
  [IN_GROUP, ["XADD s 2-0 f v"], [["s", [entry("2-0")]]]],
  [IN_GROUP, ["DEL s"], error("NOGROUP No such key 's' or consumer group 'g'")],
  [IN_GROUP, ["FLUSHALL"], error("NOGROUP")],
  [IN_GROUP, ["SWAPDB 0 1"], error("NOGROUP")],
  [IN_GROUP, ["XGROUP DESTROY s g"], error("NOGROUP")],
  [IN_GROUP, ["SET s x"], error("WRONGTYPE")],
] as const)("%s waits, and then comes %s", async ([line, then, expected]) => {
  const { client, wait } = await withStream();
  const { reply } = await wait(line);
  await runAll(client, ...then);
  expect(await reply).toEqual(expected);
});

test("a wait ends with its timeout, and does not begin in a transaction", async () => {
  const { client } = await withStream();
  expect(await client.run("XREAD BLOCK 5 STREAMS s $")).toBeNull();
  expect((await runAll(client, "MULTI", IN_GROUP, "EXEC"))[2]).toEqual([null]);
});

test("every plain reader gets an entry, and of a group only the one that has waited longest", async () => {
  const { client, wait } = await withStream();
  const [ann, bob] = [await wait(IN_GROUP), await wait(IN_GROUP.replace("ann", "bob"))];
  const readers = [await wait("XREAD BLOCK 0 STREAMS s $"), await wait("XREAD BLOCK 0 STREAMS s $")];
  await runAll(client, "XADD s 2-0 f v", "XADD s 3-0 f v");
  const ids = await Promise.all([ann, bob, ...readers].map(async ({ reply }) => (await reply)[0][1][0][0]));
  expect(ids).toEqual(["2-0", "3-0", "2-0", "2-0"]);
});

test("ids and idle times follow the test clock", async () => {
  const { server, client } = await withStream();
  server.clock.freeze();
  server.clock.set(5000);
  expect(await runAll(client, "XADD s * f v", "XADD s * f v")).toEqual(["5000-0", "5000-1"]);
  await client.run("XREADGROUP GROUP g ann COUNT 1 STREAMS s >");
  server.clock.advance(999);
  expect(await client.run("XAUTOCLAIM s g bob 1000 0 JUSTID")).toEqual(["0-0", [], []]);
  expect(await client.run("XINFO CONSUMERS s g")).toEqual([
    ["name", "ann", "pending", 1, "idle", 999, "inactive", 999],
    ["name", "bob", "pending", 0, "idle", 0, "inactive", -1],
  ]);
  server.clock.advance(1);
  expect(await client.run("XPENDING s g IDLE 1000 - + 9")).toEqual([["5000-0", "ann", 1000, 1]]);
  expect(await client.run("XCLAIM s g bob 1000 5000-0 IDLE 7")).toEqual([entry("5000-0")]);
  expect(await client.run("XPENDING s g - + 9")).toEqual([["5000-0", "bob", 7, 2]]);
  server.clock.set(10);
  expect(await client.run("XADD s * f v")).toBe("5000-2");
});

test("an entry disturbs WATCH, and a delivery does not", async () => {
  const { client, connect } = await withStream();
  const other = await connect();
  for (const [change, expected] of [
    ["XADD s 2-0 f v", null],
    ["XREADGROUP GROUP g ann STREAMS s >", []],
  ] as const) {
    await client.run("WATCH s");
    await other.run(change);
    expect((await runAll(client, "MULTI", "EXEC"))[1]).toEqual(expected);
  }
});

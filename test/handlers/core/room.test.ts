// Short commands that ask for much, on a heap that cannot hold it.
import { expect, test } from "vitest";
import { runAll } from "../../server/support.js";
import { spawnEmulator } from "../../storage/support.js";
import { WireClient } from "../../support/wire-client.js";

const repeated = (words: string, times: number) => Array(times).fill(words).join(" ");
const MEMBERS = Array.from({ length: 20_000 }, (_, at) => `m${at}`);

const TOO_LARGE = { "-": expect.stringContaining("too large for valkey-search-emulator") };
const OUT_OF_MEMORY = { "-": expect.stringMatching(/^OOM/) };

async function onSmallHeap() {
  const { port } = await spawnEmulator([], "export NODE_OPTIONS=--max-old-space-size=64");
  const client = await WireClient.connect(port);
  const long = "x".repeat(1_000_000);
  await client.call("SADD", "set", ...MEMBERS);
  await client.call("ZADD", "zset", ...MEMBERS.flatMap((member, at) => [at, member]));
  await client.call("HSET", "hash", "f", long);
  await client.call("XADD", "stream", "1-1", "f", long);
  await client.call("SET", "long", long);
  await runAll(client, "SETBIT bits 8000000 1", "XGROUP CREATE stream g 0", "XREADGROUP GROUP g ann STREAMS stream >");
  return client;
}

test("what would be too large is refused, and nothing changes", async () => {
  const client = await onSmallHeap();
  const state = () =>
    runAll(client, "DBSIZE", "STRLEN bits", "HTTL hash FIELDS 1 f", "XPENDING stream g", "XINFO GROUPS stream");
  const before = await state();
  for (const line of [
    "SETBIT new 4294967295 1",
    "SETBIT bits 4294967295 1",
    "BITFIELD new SET u8 #500000000 1",
    "SETRANGE new 500000000 x",
    "SRANDMEMBER set -9223372036854775807",
    "SRANDMEMBER set -10000000",
    "HRANDFIELD hash -1000 WITHVALUES",
    "ZRANDMEMBER zset -1000000 WITHSCORES",
    `MGET ${repeated("bits", 5000)}`,
    `HMGET hash ${repeated("f", 5000)}`,
    `HGETEX hash EX 100 FIELDS 500 ${repeated("f", 500)}`,
    `SORT set BY nosort ${repeated("GET #", 5000)} STORE new`,
    `XREAD STREAMS ${repeated("stream", 500)} ${repeated("0", 500)}`,
    `XREADGROUP GROUP g ann STREAMS ${repeated("stream", 500)} ${repeated("0", 500)}`,
    `XCLAIM stream g bob 0 ${repeated("1-1", 500)}`,
  ])
    expect(await client.run(line), line.slice(0, 40)).toEqual(TOO_LARGE);
  expect(await client.run("LCS long bits")).toEqual({ "-": expect.stringContaining("Insufficient memory") });
  expect(await state()).toEqual(before);
});

test("a key that is named again and again costs no more room", async () => {
  const client = await onSmallHeap();
  expect(await client.run(`SUNIONSTORE new ${repeated("set", 2000)}`)).toBe(MEMBERS.length);
  expect(await client.run(`ZUNIONSTORE new 50 ${repeated("zset", 50)}`)).toBe(MEMBERS.length);
  expect(await client.run(`BITOP XOR new ${repeated("bits", 2001)}`)).toBe(1_000_001);
  expect(await runAll(client, "BITCOUNT new", "GETBIT bits 4294967295")).toEqual([1, 0]);
});

test("a pop whose reply would be too large takes nothing", async () => {
  const client = await onSmallHeap();
  for (let at = 0; at < 15; at++) await client.call("RPUSH", "list", "x".repeat(1_000_000));
  expect(await runAll(client, "LPOP list 15", "LLEN list")).toEqual([TOO_LARGE, 15]);
});

test("the copies of one transaction stop where the heap does", async () => {
  const client = await onSmallHeap();
  const copies = Array.from({ length: 200 }, (_, at) => (at % 2 ? `COPY zset c${at}` : `ZRANGESTORE c${at} zset 0 -1`));
  const replies = (await runAll(client, "MULTI", ...copies, "EXEC")).at(-1);
  expect([replies[0], replies[1], replies[198], replies[199]]).toEqual([
    MEMBERS.length,
    1,
    OUT_OF_MEMORY,
    OUT_OF_MEMORY,
  ]);
  expect((await runAll(client, "DEL c0 c1 c2 c3", "COPY zset again"))[1]).toBe(1);
});

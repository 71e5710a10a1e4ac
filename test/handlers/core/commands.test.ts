// What the comparison with Redis 7.0 cannot check: newer commands, chance, waiting and paging.
import { describe, expect, test } from "vitest";
import { startEmulator } from "../../support/emulator.js";

const OK = { "+": "OK" };
const error = (text: string) => ({ "-": expect.stringContaining(text) });
const FUTURE = 4102444800;
const names = (length: number) => Array.from({ length }, (_, at) => `n${at}`);

const SESSIONS: Record<string, [command: string, reply: unknown][]> = {
  "writes on a condition": [
    ["SET k a IFEQ a", null],
    ["SET k a", OK],
    ["SET k b IFEQ x GET", "a"],
    ["SET k b IFEQ a", OK],
    ["SET k c IFEQ b NX", error("syntax error")],
    ["DELIFEQ k a", 0],
    ["DELIFEQ k b", 1],
    ["SET k a EXAT 1", OK],
    ["DBSIZE", 0],
  ],
  "floats as long doubles": [
    ["INCRBYFLOAT k 0.1", "0.1"],
    ["INCRBYFLOAT k 0.2", "0.3"],
    ["INCRBYFLOAT big 9007199254740993", "9007199254740993"],
    ["INCRBYFLOAT k 1e5000", error("not a valid float")],
    ["INCRBYFLOAT k inf", error("would produce NaN or Infinity")],
    ["HINCRBYFLOAT h f x", error("not a valid float")],
    ["EXISTS h", 0],
  ],
  "field expiry": [
    ["HSET h a 1 b 2 c 3", 3],
    [`HEXPIREAT h ${FUTURE} FIELDS 3 a b z`, [1, 1, -2]],
    [`HEXPIREAT h ${FUTURE + 1} GT FIELDS 2 a c`, [1, 0]],
    ["HEXPIRE h 100 NX FIELDS 2 a c", [0, 1]],
    ["HTTL h FIELDS 1 c", [100]],
    ["HINCRBY h a 1", 2],
    ["HSET h b 5", 0],
    ["RENAME h g", OK],
    ["HEXPIRETIME g FIELDS 2 a b", [FUTURE + 1, -1]],
    ["HPERSIST g FIELDS 3 a b z", [1, -1, -2]],
    ["HEXPIRE g 0 FIELDS 3 a b c", [2, 2, 2]],
    ["EXISTS g", 0],
    ["HTTL g FIELDS 1 a", [-2]],
  ],
  "field expiry, refused": [
    ["HEXPIRE h -1 FIELDS 1 a", error("invalid expire time in 'hexpire' command")],
    ["HEXPIRE h 1 FIELDS 2 a", error("numfields should be greater than 0")],
    ["HEXPIRE h 1 NX GT FIELDS 1 a", error("not compatible")],
    ["HTTL h FIELDS 2 a", error("syntax error")],
    ["HSETEX h EX 1 KEEPTTL FIELDS 1 a 1", error("syntax error")],
    ["HSETEX h FIELDS 1 a 1 b", error("numfields should be greater than 0")],
  ],
  "HSETEX, HGETEX and HGETDEL": [
    ["HSETEX h FXX FIELDS 1 a 1", 0],
    ["HSETEX h PX 0 FIELDS 1 a 1", 1],
    ["EXISTS h", 0],
    [`HSETEX h FNX EXAT ${FUTURE} FIELDS 3 a 1 b 2 c 3`, 1],
    ["HSETEX h FNX FIELDS 2 a 9 z 9", 0],
    ["HSETEX h KEEPTTL FIELDS 1 a 4", 1],
    ["HSETEX h FIELDS 1 b 5", 1],
    ["HEXPIRETIME h FIELDS 2 a b", [FUTURE, -1]],
    ["HGETEX h PERSIST FIELDS 2 a z", ["4", null]],
    ["HGETEX h EX 100 FIELDS 1 b", ["5"]],
    ["HTTL h FIELDS 2 a b", [-1, 100]],
    ["HGETEX h PXAT 1 FIELDS 1 c", ["3"]],
    ["HGETDEL h FIELDS 4 a a b c", ["4", null, "5", null]],
    ["EXISTS h", 0],
  ],
  "newer options": [
    ["ZADD z 0.1 a 2 b", 2],
    ["ZREVRANK z a WITHSCORE", [1, "0.1"]],
    ["ZSCAN z 0", ["0", ["a", "0.1", "b", "2"]]],
    ["ZSCAN z 0 NOSCORES", ["0", ["a", "b"]]],
    ["ZSCAN z 0 NOVALUES", error("NOVALUES option can only be used in HSCAN")],
    ["SADD s 10 2 -1", 3],
    ["SSCAN s 0 MATCH *1*", ["0", ["-1", "10"]]],
    ["SCAN 0 TYPE zset", ["0", ["z"]]],
    ["SCAN 0 MATCH s", ["0", ["s"]]],
    ["SCAN 0 TYPE tree", error("unknown type name 'tree'")],
    ["SCAN -1", error("invalid cursor")],
  ],
  "SORT by text": [
    ["RPUSH l 1 2 3", 3],
    ["MSET w1 b w3 a", OK],
    ["SORT l BY w* ALPHA GET # GET w*", ["2", null, "3", "a", "1", "b"]],
    ["SORT l BY nosort DESC LIMIT 0 2", ["3", "2"]],
  ],
  "what is not emulated": [["MIGRATE 127.0.0.1 0 k 0 1", error("does not support")]],
};

test.for(Object.entries(SESSIONS))("%s", async ([, steps]) => {
  const { client } = await startEmulator();
  for (const [command, reply] of steps) expect(await client.run(command), command).toEqual(reply);
});

test.for([
  ["SCAN", (name: string) => ["SET", name, "v"]],
  ["HSCAN k", (name: string) => ["HSET", "k", name, "v"]],
  ["SSCAN k", (name: string) => ["SADD", "k", name]],
  ["ZSCAN k", (name: string) => ["ZADD", "k", "1", name]],
] as const)("%s pages through everything once", async ([scan, write]) => {
  const { client } = await startEmulator();
  await Promise.all(names(600).map((name) => client.call(...write(name))));
  const pages: string[][] = [];
  let cursor = "0";
  do [cursor, pages[pages.length]] = await client.run(`${scan} ${cursor} COUNT 100`);
  while (cursor !== "0");
  expect(pages).toHaveLength(6);
  const seen = pages.flat().filter((item) => item.startsWith("n"));
  expect(seen.sort()).toEqual(names(600).sort());
});

describe("random members", () => {
  test.for([3, 15, 30])("SPOP takes %i different members, or all", async (count) => {
    const { client } = await startEmulator();
    await client.call("SADD", "s", ...names(20));
    const popped = await client.call("SPOP", "s", count);
    expect(popped).toHaveLength(Math.min(count, 20));
    const all: string[] = [...popped, ...(await client.run("SMEMBERS s"))];
    expect(all.sort()).toEqual(names(20).sort());
  });

  test("a negative count repeats, and reaches every field", async () => {
    const { client } = await startEmulator();
    await client.run("HSET h a 1 b 2 c 3");
    expect(new Set(await client.run("HRANDFIELD h -500"))).toEqual(new Set(["a", "b", "c"]));
  });
});

test.for([
  ["BLPOP other k 0", "RPUSH k a b", ["k", "a"]],
  ["BLMOVE k target RIGHT LEFT 0", "RPUSH k a b", "b"],
  ["BLMPOP 0 1 k LEFT COUNT 5", "RPUSH k a b", ["k", ["a", "b"]]],
  ["BZPOPMAX k 0", "ZADD k 1 a 2 b", ["k", "b", "2"]],
  ["BZMPOP 0 1 k MIN", "ZADD k 1 a 2 b", ["k", [["a", "1"]]]],
  ["BLPOP k 0.01", "RPUSH other a", null],
] as const)("%s waits, and then comes %s", async ([pop, write, reply]) => {
  const { client, connect } = await startEmulator();
  const popped = client.run(pop);
  const writer = await connect();
  await writer.run("PING");
  await writer.run(write);
  expect(await popped).toEqual(reply);
});

test("the shuffle option reorders a set, but not a small hash", async () => {
  const { client } = await startEmulator({ shuffle: 7 });
  await client.call("SADD", "s", ...names(20));
  await client.call("HSET", "h", ...names(20));
  const members = await client.run("SMEMBERS s");
  expect(members).not.toEqual(names(20));
  expect(members.sort()).toEqual(names(20).sort());
  expect(await client.run("HGETALL h")).toEqual(names(20));
});

test("INFO counts expired fields, and the hashes that have more to expire", async () => {
  const { server, client } = await startEmulator();
  for (const line of ["HSETEX h EX 10 FIELDS 2 a 1 b 2", "HSETEX g EX 99 FIELDS 2 a 1 b 2", "HEXPIRE g 0 FIELDS 1 a"])
    await client.run(line);
  server.clock.advance(10_000);
  expect(await client.run("INFO stats keyspace")).toMatch(/expired_fields:3\r.*keys_with_volatile_items=1\r/s);
});

test("OBJECT tells the use of a key by the test clock", async () => {
  const { server, client } = await startEmulator();
  server.clock.freeze();
  await client.run("SET k v");
  server.clock.advance(120_000);
  for (const line of ["TYPE k", "TTL k", "EXISTS k"]) await client.run(line);
  expect(await client.run("OBJECT IDLETIME k")).toBe(120);
  await client.run("GET k");
  expect(await client.run("OBJECT IDLETIME k")).toBe(0);
  await client.run("CONFIG SET maxmemory-policy allkeys-lfu lfu-log-factor 0");
  for (const line of ["GET k", "TOUCH k", "APPEND k w"]) await client.run(line);
  expect(await client.run("OBJECT FREQ k")).toBe(8);
  server.clock.advance(120_000);
  expect(await client.run("OBJECT FREQ k")).toBe(6);
});

test("MEMORY USAGE is near what Valkey 9.1 says", async () => {
  const { client } = await startEmulator();
  const fields = Array.from({ length: 1000 }, (_, at) => `field${at + 1}`);
  await client.call("HSET", "H", ...fields.flatMap((field) => [field, field.replace("field", "value")]));
  await client.call("SADD", "S", ...fields);
  await client.call("ZADD", "Z", ...fields.flatMap((field, at) => [at + 1, field]));
  await client.call("RPUSH", "L", ...fields);
  for (const line of ["SET a 1", "SETRANGE c 1000 x", "HSET h a 1 b hello", "XADD x 1-1 a b"]) await client.run(line);
  const real = { H: 50_032, S: 41_952, Z: 71_288, L: 10_128, a: 24, c: 1048, h: 48, x: 4280 };
  for (const [key, bytes] of Object.entries(real))
    expect(Math.abs(Math.log((await client.run(`MEMORY USAGE ${key}`)) / bytes)), key).toBeLessThan(Math.log(1.5));
});

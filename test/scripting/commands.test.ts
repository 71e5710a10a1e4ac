import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { startEmulator } from "../support/emulator.js";

const sha = (script) => createHash("sha1").update(script).digest("hex");
const error = (text) => ({ "-": text });
const NOSCRIPT = error("NOSCRIPT No matching script.");

test("keys and arguments reach the script and the data byte for byte", async () => {
  const { client } = await startEmulator();
  const bytes = Buffer.from(Array.from({ length: 5000 }, (_, index) => index % 256));
  const script = "server.call('HSET', KEYS[1], 'f', ARGV[1]) return redis.call('HGET', KEYS[1], 'f')";
  expect(await client.call("EVAL", script, 1, bytes, bytes)).toEqual({ base64: bytes.toString("base64") });
});

test("the cache belongs to one server and is shared by its clients", async () => {
  const { client, connect } = await startEmulator();
  const id = await client.call("SCRIPT", "LOAD", "return 1");
  expect(id).toBe(sha("return 1"));
  expect(await (await connect()).call("EVALSHA", id.toUpperCase(), 0)).toBe(1);
  expect(await client.call("SCRIPT", "SHOW", id)).toBe("return 1");
  expect(await client.call("SCRIPT", "EXISTS", id, "other")).toEqual([1, 0]);
  expect(await (await startEmulator()).client.call("EVALSHA", id, 0)).toEqual(NOSCRIPT);
  await client.run("SCRIPT FLUSH ASYNC");
  expect(await client.call("EVALSHA", id, 0)).toEqual(NOSCRIPT);
});

test("EVAL keeps the 500 scripts used last, SCRIPT LOAD keeps all", async () => {
  const { client } = await startEmulator();
  const evaluate = (number) => client.call("EVAL", `return ${number}`, 0);
  await client.call("SCRIPT", "LOAD", "return -1");
  await Promise.all([-1, ...Array(500).keys(), 0, 500].map(evaluate));
  const ids = [-1, 0, 1, 2].map((number) => sha(`return ${number}`));
  expect(await client.call("SCRIPT", "EXISTS", ...ids)).toEqual([1, 1, 0, 1]);
});

test.each([
  ["redis.call()", "ERR Please specify at least one argument for this call"],
  ["redis.call('GET', {})", "ERR Command arguments must be strings or integers"],
  ["redis.call('NOPE')", "ERR Unknown command called from script"],
  ["redis.call('HSET', 'k')", "ERR Wrong number of args calling command from script"],
  ["redis.call('MULTI')", "ERR This Valkey command is not allowed from script"],
  ["redis.call('EVAL', 'return 1', 0)", "ERR This Valkey command is not allowed from script"],
  ["error({})", "ERR unknown error"],
])("%s is refused in Valkey's words", async (script, text) => {
  const { client } = await startEmulator();
  expect(await client.call("EVAL", script, 0)).toEqual(error(`${text} script: on @user_script:1.`));
});

test("whole numbers are sent to commands without an exponent", async () => {
  const { client } = await startEmulator();
  const script = "return {redis.call('ECHO', 1e15), redis.call('ECHO', 0.1), redis.call('ECHO', 1700000000123 * 4096)}";
  expect(await client.call("EVAL", script, 0)).toEqual(["1000000000000000", "0.1", "6963200000503808"]);
});

test("a script's SELECT stays its own", async () => {
  const { client } = await startEmulator();
  await client.call("EVAL", "redis.call('SELECT', 1) redis.call('HSET', 'k', 'f', 'v')", 0);
  expect(await client.run("HSET k f v")).toBe(1);
  await client.run("SELECT 1");
  expect(await client.run("HSET k f v")).toBe(0);
});

test("a rate limiter can count in milliseconds", async () => {
  const { client } = await startEmulator();
  const script = `
    local now, window, limit = tonumber(ARGV[1]), 1000, 2
    redis.call('ZREMRANGEBYSCORE', KEYS[1], 0, now - window)
    if redis.call('ZCARD', KEYS[1]) >= limit then return -now end
    redis.call('ZADD', KEYS[1], now, string.format('%d', now))
    return redis.call('ZRANGE', KEYS[1], -1, -1)[1]`;
  const attempts = [0, 1, 2, 1000].map((delay) => client.call("EVAL", script, 1, "hits", 1700000000000 + delay));
  expect(await Promise.all(attempts)).toEqual(["1700000000000", "1700000000001", -1700000000002, "1700000001000"]);
});

test("a blocking command gives up at once", async () => {
  const { client } = await startEmulator();
  expect(await client.call("EVAL", "return redis.call('BLPOP', 'empty', 0) == false", 0)).toBe(1);
});

test.for(["-2, 2147483647", "0, 2147483647", "-2147483648", "-1e30, 1"])(
  "unpack({1}, %s) is refused",
  async (range) => {
    const { client } = await startEmulator();
    expect((await client.call("EVAL", `return {unpack({1}, ${range})}`, 0))["-"]).toContain(
      "too many results to unpack",
    );
  },
);

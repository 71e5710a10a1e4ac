import { expect, test } from "vitest";
import { Output } from "../../../src/rdb/output.js";
import { seal } from "../../../src/rdb/seal.js";
import { contentOf, CORE, DOCUMENTS, FIELD_DEADLINES, IN_2100, runAll, STREAMS } from "../../rdb/samples.js";
import { startEmulator } from "../../support/emulator.js";
import { lacksValkey, startValkeyServer } from "../../support/real-servers.js";
import type { WireClient } from "../../support/wire-client.js";

const OK = { "+": "OK" };
const sealed = (body: string, version = 11) => Buffer.from(seal(new Output().raw(body), version), "latin1");
const VALUE = sealed("\0\x01v");

async function copyAll(from: WireClient, to: WireClient) {
  const restoring = async (key) => {
    const deadline = Math.max(0, await from.call("PEXPIRETIME", key));
    return ["RESTORE", key, deadline, await from.call("DUMP", key), "ABSTTL", "REPLACE"];
  };
  await runAll(to, await Promise.all((await from.run("KEYS *")).map(restoring)));
}

test.each(["valkey", "redis"] as const)("under %s, RESTORE gives back what DUMP took", async (compat) => {
  const [source, target] = [await startEmulator({ compat }), await startEmulator({ compat })];
  await runAll(source.client, [...CORE, ...FIELD_DEADLINES, ...DOCUMENTS]);
  await copyAll(source.client, target.client);
  expect(await contentOf(target.client)).toEqual(await contentOf(source.client));
});

test.skipIf(lacksValkey())("payloads pass from a real Valkey and back to it", async () => {
  const [real, { client }] = [await startValkeyServer("--sanitize-dump-payload", "yes"), await startEmulator()];
  await runAll(real.client, [...CORE, ...FIELD_DEADLINES, ...STREAMS]);
  const everything = async () => [await contentOf(real.client), await real.client.run("XINFO STREAM stream FULL")];
  const before = await everything();
  await copyAll(real.client, client);
  for (const key of ["integer:127", "string:64", "list:integers", "set:32", "zset:small", "zset:large", "hash:small"])
    expect(await client.call("DUMP", key), key).toEqual(await real.client.call("DUMP", key));
  await real.client.run("FLUSHALL");
  await copyAll(client, real.client);
  expect(await everything()).toEqual(before);
});

test("suggestions have a payload under redis alone", async () => {
  const [redis, valkey] = [await startEmulator({ compat: "redis" }), await startEmulator()];
  await redis.client.run("FT.SUGADD words hello 2 PAYLOAD p");
  const payload = await redis.client.run("DUMP words");
  await redis.client.call("RESTORE", "copy", 0, payload);
  expect(await redis.client.run("FT.SUGGET copy he WITHPAYLOADS")).toEqual(["hello", "p"]);
  const body = Buffer.from(payload.base64, "base64").toString("latin1").slice(0, -10);
  expect(await valkey.client.call("RESTORE", "copy", 0, sealed(body))).toEqual({ "-": "ERR Bad data format" });
});

test("a deadline is relative or absolute, and one in the past deletes", async () => {
  const { server, client } = await startEmulator();
  server.clock.freeze();
  expect(await client.call("RESTORE", "k", 5000, VALUE)).toEqual(OK);
  expect(await client.run("PTTL k")).toBe(5000);
  expect(await client.call("RESTORE", "k", 0, VALUE)).toEqual({ "-": "BUSYKEY Target key name already exists." });
  await client.call("RESTORE", "k", IN_2100, VALUE, "absttl", "replace", "IDLETIME", 5);
  expect(await client.run("PEXPIRETIME k")).toBe(IN_2100);
  await client.call("RESTORE", "k", 0, VALUE, "REPLACE");
  expect(await client.run("PTTL k")).toBe(-1);
  expect(await client.call("RESTORE", "k", 1, VALUE, "REPLACE", "ABSTTL")).toEqual(OK);
  expect(await client.run("DUMP k")).toBe(null);
});

test("a restored key is indexed, and the one that it replaces no longer is", async () => {
  const { client } = await startEmulator();
  await client.run("FT.CREATE idx PREFIX 1 doc SCHEMA n NUMERIC");
  await client.run("HSET other n 1");
  await client.call("RESTORE", "doc", 0, await client.run("DUMP other"));
  expect(await client.run("FT.SEARCH idx * NOCONTENT")).toEqual([1, "doc"]);
  await client.call("RESTORE", "doc", 0, VALUE, "REPLACE");
  expect(await client.run("FT.SEARCH idx * NOCONTENT")).toEqual([0]);
});

test.each([
  [[-1, VALUE], "Invalid TTL value, must be >= 0"],
  [["x", VALUE], "value is not an integer or out of range"],
  [[0, VALUE, "IDLETIME", -1], "Invalid IDLETIME value, must be >= 0"],
  [[0, VALUE, "FREQ", 256], "Invalid FREQ value, must be >= 0 and <= 255"],
  [[0, VALUE, "FREQ", 1, "IDLETIME", 1], "syntax error"],
  [[0, VALUE, "FREQ"], "syntax error"],
  [[0, "short"], "DUMP payload version or checksum are wrong"],
  [[0, VALUE.subarray(2)], "DUMP payload version or checksum are wrong"],
  [[0, sealed("\0\x01v", 12)], "DUMP payload version or checksum are wrong"],
  // A string and a list that claim 2 GB, an empty set, and a set that holds a member twice.
  [[0, sealed("\0\x80\x7f\xff\xff\xffv")], "Bad data format"],
  [[0, sealed("\x01\x80\x7f\xff\xff\xff\x01v")], "Bad data format"],
  [[0, sealed("\x02\0")], "Bad data format"],
  [[0, sealed("\x02\x02\x01v\x01v")], "Bad data format"],
])("RESTORE refuses case %#, and keeps the key", async (args, error) => {
  const { client } = await startEmulator();
  await client.run("SET k kept");
  const [ttl, payload, ...options] = args;
  expect(await client.call("RESTORE", "k", ttl, payload, "REPLACE", ...options)).toEqual({ "-": `ERR ${error}` });
  expect(await client.run("GET k")).toBe("kept");
});

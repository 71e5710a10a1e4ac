import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { startServer } from "../../src/index.js";
import { ConsumerGroup } from "../../src/keyspace/stream/group.js";
import { Stream } from "../../src/keyspace/stream/stream.js";
import { ModuleOutput } from "../../src/rdb/module-data.js";
import { littleEndian, Output } from "../../src/rdb/output.js";
import { dumpValue } from "../../src/rdb/payload.js";
import { contentOf, dumpFile, DUMPS, runAll, SEARCHES } from "../rdb/samples.js";
import { temporaryFolder } from "../server/support.js";
import { startEmulator } from "../support/emulator.js";
import { request, type WireClient } from "../support/wire-client.js";
import { fileWith, filesIn, folderWith, hitsOf, open } from "./support.js";

const VALKEY = dumpFile("valkey-9.1");
const REDIS = dumpFile("redis-8.8");

/** Without a checksum, as `rdbchecksum no` writes it. */
const rdbOf = (...records: string[]) => Buffer.from(`REDIS0009${records.join("")}\xff${"\0".repeat(8)}`, "latin1");
const text = (key: string, value: string) => new Output().byte(0).string(key).string(value).toBytes();
const until = (time: number) => `\xfc${littleEndian(time, 8)}`;

function bloomFilter(key: string) {
  const output = new Output().byte(7).string(key);
  new ModuleOutput(output, { name: "MBbloom--", version: 4 }).unsigned(1).double(0.01).string("bits").end();
  return output.toBytes();
}

async function everythingIn(client: WireClient) {
  const searches = await Promise.all(SEARCHES.map((search) => client.call(...search)));
  const first = await contentOf(client);
  await client.run("SELECT 2");
  return { searches, first, seven: await client.run("FCALL seven 0"), second: await contentOf(client) };
}

test.each(Object.keys(DUMPS))("the dump of %s holds what its server was sent", async (name) => {
  const compat = name.startsWith("redis") ? "redis" : "valkey";
  const [loaded, sent] = [await startEmulator({ compat, load: dumpFile(name) }), await startEmulator({ compat })];
  await runAll(sent.client, DUMPS[name]);
  expect(loaded.server.warnings).toEqual([]);
  expect(await everythingIn(loaded.client)).toEqual(await everythingIn(sent.client));
});

test("an index that skipped its scan gets the keys that it had, also in the data folder", async () => {
  const dir = await temporaryFolder();
  const check = async ({ client }) =>
    expect([await hitsOf(client, "recent", "@n:[0 9]"), await hitsOf(client, "latest", "@n:[0 9]")]).toEqual([
      ["note:3", "note:4"],
      ["note:4"],
    ]);
  const first = await open(dir);
  await first.client.run("RPUSH list:long replaced");
  await first.server.load(VALKEY);
  await check(first);
  const before = await everythingIn(first.client);
  await first.server.close();
  const second = await open(dir);
  await check(second);
  expect(await everythingIn(second.client)).toEqual(before);
});

test("RediSearch's aliases, synonyms and dictionaries come along", async () => {
  const { client } = await startEmulator({ compat: "redis", load: REDIS });
  expect(await hitsOf(client, "jottings", "vixen")).toEqual(["note:1"]);
  expect(await client.run("FT.DICTDUMP words")).toEqual(["foxes"]);
});

test("an index that is refused is named in a warning, and its keys load", async () => {
  const { server, client } = await startEmulator();
  await client.run("FT.CREATE near SCHEMA n NUMERIC");
  await server.load(VALKEY);
  expect(server.warnings).toMatchObject([{ code: "not-loaded", message: expect.stringMatching(/index=near cause=/) }]);
  expect(await hitsOf(client, "notes", "fox")).toEqual(["note:1"]);
});

test("keys that have no place here refuse the file, or are counted", async () => {
  const load = await fileWith(rdbOf(bloomFilter("seen"), text("a", "1"), bloomFilter("b"), "\xfe\x3f", text("c", "")));
  await expect(startServer({ load })).rejects.toThrow(/MBbloom-- \(RedisBloom\).* first=seen .*--load-errors skip/);
  const { server, client } = await startEmulator({ load, loadErrors: "skip" });
  expect(await client.run("KEYS *")).toEqual(["a"]);
  expect(server.warnings.map(({ message }) => message)).toEqual([
    expect.stringMatching(/MBbloom--.* keys=2 first=seen/),
    expect.stringMatching(/no database 63.* keys=1 first=c/),
  ]);
});

test("a stream that only Redis can hold is not put where it could not be stored", async () => {
  const stream = new Stream();
  const group = new ConsumerGroup(1n, undefined);
  stream.groups.set("g", group);
  group.record({ id: 1n, time: 0, count: 1n, consumer: undefined });
  const value = dumpValue(stream, "redis").slice(0, -10);
  const load = await fileWith(rdbOf(`${value[0]}\x01s${value.slice(1)}`));
  await expect(startServer({ load })).rejects.toThrow(/XNACK gave back needs --compat redis/);
  const dir = await temporaryFolder();
  await (await open(dir, { load, compat: "redis" })).server.close();
  expect((await (await open(dir, { compat: "redis" })).client.run("XPENDING s g - + 1"))[0][0]).toBe("0-1");
});

test("deadlines go by the server's clock", async () => {
  const { server, client, log } = await open(await temporaryFolder());
  server.clock.set(1_000_000);
  await server.load(await fileWith(rdbOf(until(999_000), text("past", ""), "\xfd\xd0\x07\0\0", text("future", ""))));
  expect([await client.run("KEYS *"), await client.run("PEXPIRETIME future")]).toEqual([["future"], 2_000_000]);
  expect(log.at(-1)).toContain("keys=1 expired=1");
});

const WHOLE = gunzipSync(readFileSync(VALKEY));

test.each([
  [WHOLE.subarray(0, 5000), /offset=5000 cause="it ends too early"/],
  [WHOLE.subarray(0, -1), new RegExp(`offset=${WHOLE.length - 1} cause="it ends too early"`)],
  [Buffer.from(WHOLE.toString("latin1").replace("no name", "no nome"), "latin1"), /offset=\d+ .*fails its checksum/],
  [rdbOf(text("a", "1"), "\x63"), /offset=15 cause="the type 99 is unknown"/],
  [rdbOf("\x01\x01k\x81\x0f\xff\xff\xff\xff\xff\xff\xff"), /offset=22 /],
  [rdbOf("\0\x01k\xc3\x01\x80\x1f\xff\xff\xffx"), /claims an impossible length/],
  ["REDIS0099", /the version REDIS0099 is unknown/],
  [readFileSync(VALKEY).subarray(0, 3000), /the gzip file is damaged .*offset=3000/],
])("a damaged file names the place and loads nothing, even if errors are to be skipped: %#", async (bytes, message) => {
  const dir = await temporaryFolder();
  const { server, client } = await open(dir, { loadErrors: "skip" });
  const before = await filesIn(dir);
  await expect(server.load(await fileWith(bytes))).rejects.toThrow(message);
  expect([await client.run("DBSIZE"), await client.run("FT._LIST"), await filesIn(dir)]).toEqual([0, [], before]);
});

test("a file that does not fit in memory is refused", async () => {
  const keys = Array.from({ length: 300 }, (_, nth) => text(`${nth}`, ""));
  await expect(startServer({ maxmemory: 1, load: await fileWith(rdbOf(...keys)) })).rejects.toThrow(/fit in memory/);
});

const resp = (...lines: string[]) => Buffer.concat(lines.map((line) => request(line.split(" "))));
const BASE = rdbOf(until(1000), text("saved", "1"), until(1000), text("gone", "1"), "\x01\x04list\x01\x01a");
const LOGS = [resp("SELECT 0", "INCR saved", "PERSIST saved", "SELECT 2"), resp("MULTI", "RPUSH list b", "EXEC")];
const MANIFEST = `file a.2.base.rdb seq 2 type b
file a.1.incr.aof seq 1 type h
file a.2.incr.aof seq 2 type i
file "a 3.incr.aof" seq 3 type i startoffset 12
`;
const PARTS = { "a.manifest": MANIFEST, "a.2.base.rdb": BASE, "a.2.incr.aof": LOGS[0], "a 3.incr.aof": LOGS[1] };

test.each([
  ["a folder", () => folderWith(PARTS)],
  ["a manifest", async () => join(await folderWith(PARTS), "a.manifest")],
  ["one file", () => fileWith(Buffer.concat([BASE, Buffer.from("#TS:1\r\n"), LOGS[0], resp("SELECT 0"), LOGS[1]]))],
])("an append-only file as %s finds its keys as they were when it was written", async (_, make) => {
  const dir = await temporaryFolder();
  const first = await open(dir);
  await first.server.load(await make());
  const read = async ({ client }) => [await client.run("MGET saved gone"), await client.run("LRANGE list 0 -1")];
  const expected = [
    ["2", null],
    ["a", "b"],
  ];
  expect(await read(first)).toEqual(expected);
  await first.server.close();
  expect(await read(await open(dir))).toEqual(expected);
});

test.each([
  [{}, /must hold one manifest/],
  [{ "a.manifest": MANIFEST }, /cannot read the fixture .*a\.2\.base\.rdb/],
  [{ "a.manifest": "file ../other seq 1 type b" }, /the manifest is damaged .*line=1/],
])("a faulty folder is refused: %#", async (files, message) => {
  await expect(startServer({ load: await folderWith(files) })).rejects.toThrow(message);
});

test("RediSearch's own names for the commands that it logs are understood", async () => {
  const log = resp(
    "_FT._CREATEIFNX gone SCHEMA n NUMERIC",
    "FT._CREATEIFNX idx SCHEMA t TEXT",
    "HSET doc t fox",
    "_FT._DROPINDEXIFX gone _FORCEKEEPDOCS",
    "_FT._ALIASADDIFNX alias idx",
    "_FT.SYNUPDATE idx animals fox vixen",
  );
  const { client } = await startEmulator({ compat: "redis", load: await fileWith(log) });
  expect([await client.run("FT._LIST"), await hitsOf(client, "alias", "vixen")]).toEqual([[{ "+": "idx" }], ["doc"]]);
});

test("the transaction in which a log was cut off can be skipped", async () => {
  const load = await fileWith(Buffer.concat([resp("SET a 1"), resp("MULTI", "SET b 1", "SET c 123").subarray(0, -4)]));
  await expect(startServer({ load })).rejects.toThrow(/line=8 cause="the file ends in the middle/);
  expect(await (await startEmulator({ load, loadErrors: "skip" })).client.run("KEYS *")).toEqual(["a"]);
});

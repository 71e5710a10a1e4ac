import {
  appendFile,
  cp,
  mkdir,
  open as openFile,
  readdir,
  readFile,
  rm,
  stat,
  truncate,
  writeFile,
} from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { nextTurn } from "../../src/base/real-time.js";
import { type ServerOptions, startServer } from "../../src/index.js";
import { eventually, failure, OK, runAll, temporaryFolder } from "../server/support.js";
import { startEmulator } from "../support/emulator.js";
import { fc } from "../support/properties.js";
import { WireClient } from "../support/wire-client.js";
import { contentsOf, filesIn, hitsOf, open, SAMPLE, spawnEmulator } from "./support.js";

const FIRST_LOG = "emulator-1.wal";
const SNAPSHOT = "emulator.snapshot";

/** A folder in which a server has run these commands and stopped. */
async function folderAfter(lines: string[], options?: ServerOptions) {
  const dir = await temporaryFolder();
  const { server, client } = await open(dir, options);
  await runAll(client, ...lines);
  const contents = await contentsOf(client);
  await server.close();
  return { dir, contents };
}

/** Why a start fails, which must leave the files as they were. */
async function refusalOf(dir: string, options: ServerOptions = {}) {
  const before = await filesIn(dir);
  const cause = await startServer({ dir, ...options }).then((server) => server.close(), String);
  expect(await filesIn(dir)).toEqual(before);
  return cause;
}

describe.each([
  ["the log", []],
  ["a snapshot", ["SAVE"]],
])("a restart from %s", (_, last) => {
  test("brings back keys, deadlines, and the keys that each index held", async () => {
    const { dir, contents } = await folderAfter([...SAMPLE, "SPOP set", "HEXPIRE doc:2 9999 FIELDS 1 price", ...last]);
    const { client } = await open(dir);
    expect(await contentsOf(client)).toEqual(contents);
    expect(await hitsOf(client, "later")).toEqual(["doc:1", "doc:2"]);
    expect(await hitsOf(client, "latest")).toEqual(["doc:2"]);
    expect((await client.run("HTTL doc:2 FIELDS 1 price"))[0]).toBeGreaterThan(9000);
  });

  test("opens an index made under raised limits, and keeps the limits", async () => {
    const create = (name: string) => `FT.CREATE ${name} PREFIX 9 a b c d e f g h i SCHEMA t TAG`;
    const { dir } = await folderAfter([create("wide"), ...last], { search: { maxPrefixes: 9 } });
    const { client } = await open(dir);
    expect(await runAll(client, "FT._LIST", create("other"))).toEqual([[{ "+": "wide" }], failure(/exceeds/)]);
  });

  test("brings back what only the Redis profile has", async () => {
    const writes = [
      "HSET k title automobile year 1969",
      "FT.CREATE i SCHEMA title TEXT",
      "FT.ALTER i SCHEMA ADD year NUMERIC",
      "FT.ALIASADD other i",
      "FT.SYNUPDATE i group car automobile",
      "FT.DICTADD words motor",
      "FT.SUGADD hints motor 1",
      "FT.CONFIG SET MAXEXPANSIONS 7",
    ];
    const { dir } = await folderAfter([...writes, ...last], { compat: "redis" });
    const { client } = await open(dir, { compat: "redis" });
    expect(await hitsOf(client, "other", "car @year:[1969 1969]")).toEqual(["k"]);
    const replies = await runAll(client, "FT.DICTDUMP words", "FT.SUGLEN hints", "FT.CONFIG GET MAXEXPANSIONS");
    expect(JSON.stringify(replies)).toMatch(/motor.*,1,.*"7"/);
  });

  test("raises no warning again", async () => {
    const { dir } = await folderAfter(["FT.CREATE i SCHEMA n NUMERIC", "HSET k n nonsense", ...last]);
    expect((await open(dir, { strict: true })).server.warnings).toEqual([]);
  });

  test("binds each index to its tokenizer's name and version", async () => {
    const dir = await temporaryFolder();
    const letters = (minVersion: number) => ({
      name: "letters",
      minVersion,
      maxVersion: 2,
      tokenize: (text: string, { version }) => (version === 1 ? text.split("") : [text]),
    });
    const first = await open(dir, { tokenizers: [letters(1)] });
    first.server.tokenizers.use("letters", 1);
    await runAll(first.client, "FT.CREATE i SCHEMA t TEXT", "HSET k t xyz", ...last);
    await first.server.close();

    expect(await refusalOf(dir)).toMatch(/no tokenizer of this name is registered name=letters/);
    expect(await refusalOf(dir, { tokenizers: [letters(2)] })).toMatch(/no such version name=letters version=1/);
    expect(await hitsOf((await open(dir, { tokenizers: [letters(1)] })).client, "i", "y")).toEqual(["k"]);
  });

  test("follows a clock that was moved both ways", async () => {
    const dir = await temporaryFolder();
    const { server, client } = await open(dir);
    const start = server.clock.now();
    await runAll(client, "SET n 10 EX 1000", "HSET h a 10 b 1", "HEXPIRE h 1000 FIELDS 1 a");
    server.clock.advance(2_000_000);
    server.clock.set(start);
    await runAll(client, "INCR n", "HINCRBY h a 1");
    server.clock.set(1000);
    await runAll(client, "SET old 5 EX 10", ...last, "INCR old", "PERSIST old", "SET lapsed 1 EX 10");
    await server.close();
    const replies = await runAll((await open(dir)).client, "MGET n old lapsed", "HGET h a");
    expect(replies).toEqual([["1", "6", null], "1"]);
  });

  test("follows reset and restore", async () => {
    const dir = await temporaryFolder();
    const { server, client } = await open(dir);
    await runAll(client, ...SAMPLE);
    const [saved, contents] = [await server.snapshot(), await contentsOf(client)];
    await server.reset();
    await client.run("SET passing 1");
    await server.restore(saved);
    await runAll(client, ...last);
    await server.close();
    expect(await contentsOf((await open(dir)).client)).toEqual(contents);
  });
});

test("a folder of format version 1 still opens", async () => {
  const dir = await temporaryFolder();
  await cp("test/fixtures/storage-v1", dir, { recursive: true });
  const expected = await startEmulator();
  await runAll(expected.client, ...SAMPLE, "MULTI", "APPEND text !", "FT.CREATE logged SCHEMA title TEXT", "EXEC");
  expect(await contentsOf((await open(dir)).client)).toEqual(await contentsOf(expected.client));
});

describe("a torn last record", () => {
  test("is dropped whole, wherever it was cut, and the log goes on", async () => {
    const { dir } = await folderAfter(["SET kept 1"]);
    const file = join(dir, FIRST_LOG);
    const { size } = await stat(file);
    const second = await open(dir);
    await runAll(second.client, "MULTI", "SET a 1", "SET b 1", "EXEC");
    await second.server.close();
    const whole = await readFile(file);

    for (const length of [size + 1, size + 15, size + 16, size + 70, whole.length - 1]) {
      await writeFile(file, whole.subarray(0, length));
      const torn = await open(dir);
      expect(torn.log.join()).toContain(`offset=${size} bytes=${length - size}`);
      await torn.client.run("SET next 1");
      await torn.server.close();
      const mended = await open(dir);
      expect(await mended.client.run("MGET kept a b next")).toEqual(["1", null, null, "1"]);
      expect(mended.log.join()).not.toContain("torn");
      await mended.server.close();
    }
  });

  test("may be the zeros that a power cut leaves", async () => {
    const { dir, contents } = await folderAfter(SAMPLE);
    await appendFile(join(dir, FIRST_LOG), Buffer.alloc(4096));
    expect(await contentsOf((await open(dir)).client)).toEqual(contents);
  });
});

describe("a start is refused, and changes no file,", () => {
  test.each([SNAPSHOT, "emulator-2.wal"])("if one byte in any field of %s is changed", async (name) => {
    const { dir } = await folderAfter(["SET a 1", "SAVE", "SET b 2", "SET c 3"]);
    const sound = await readFile(join(dir, name));
    // No field is shorter than the stride.
    for (let at = 0; at < sound.length; at += 4) {
      await writeFile(join(dir, name), Buffer.from(sound).fill(sound[at] ^ 0x40, at, at + 1));
      expect(await refusalOf(dir)).toMatch(new RegExp(`a data file is damaged file=\\S+${name}`));
    }
  });

  test("if the snapshot is cut, even between records", async () => {
    const { dir } = await folderAfter(["SET a 1", "SAVE"]);
    await truncate(join(dir, SNAPSHOT), (await stat(join(dir, SNAPSHOT))).size - 16);
    expect(await refusalOf(dir)).toMatch(/lacks its end mark/);
  });

  test.each([SNAPSHOT, "emulator-2.wal"])("if %s is missing", async (name) => {
    const { dir } = await folderAfter(["SET a 1", "SAVE"]);
    await rm(join(dir, name));
    expect(await refusalOf(dir)).toMatch(new RegExp(`a data file is missing file=\\S+${name}`));
  });

  test("for an unknown version or another profile", async () => {
    const { dir } = await folderAfter(["SET a 1"]);
    expect(await refusalOf(dir, { compat: "valkey-1.2" })).toMatch(
      /different profile .* stored=valkey compat=valkey-1.2/,
    );
    const file = join(dir, FIRST_LOG);
    await writeFile(file, (await readFile(file, "latin1")).replace("data 1", "data 2"), "latin1");
    expect(await refusalOf(dir)).toMatch(/unknown format version .* version=2/);
  });

  test("while another server has the folder, until that one is killed", async () => {
    const dir = await temporaryFolder();
    const other = await spawnEmulator(["--dir", dir]);
    await (await WireClient.connect(other.port)).run("SET a 1");
    expect(await refusalOf(`${dir}/.`)).toMatch(/in use by another server/);
    await other.kill();
    expect(await (await open(dir)).client.run("GET a")).toBe("1");
  });

  test("if the port is taken", async () => {
    const { dir } = await folderAfter(["SET a 1"]);
    await appendFile(join(dir, FIRST_LOG), "torn");
    expect(await refusalOf(dir, { port: (await startEmulator()).server.port })).toMatch(/port is already in use/);
  });
});

describe("compaction", () => {
  test("starts by itself, and removes only our own old files", async () => {
    const dir = await temporaryFolder();
    for (const name of ["dump.rdb", "emulator-notes.wal", `${SNAPSHOT}.tmp`]) await writeFile(join(dir, name), "x");
    const { client } = await open(dir, { config: { "auto-aof-rewrite-min-size": "1kb" } });
    await client.call("SET", "big", "x".repeat(2000));
    await expect
      .poll(() => readdir(dir), { timeout: 20_000 })
      .toEqual(["dump.rdb", "emulator-2.wal", "emulator-notes.wal", SNAPSHOT]);
  });

  test("takes one instant while writes go on", async () => {
    const key = fc.constantFrom("a", "b", "c");
    const write = fc.oneof(
      key.map((name) => [`RPUSH ${name} x`]),
      key.map((name) => [`HINCRBY doc:${name} n 1`]),
      fc.tuple(key, key).map(([from, to]) => [`RENAME ${from} ${to}`]),
      fc.tuple(key, key).map(([from, to]) => [`LMOVE ${from} ${to} LEFT RIGHT`]),
      key.map((name) => [`MOVE ${name} 1`, "SELECT 1", `RPUSH ${name} moved`, "SELECT 0"]),
      fc.constant(["SWAPDB 0 1"]),
      fc.constant(["MULTI", "RPUSH a 1", "BGREWRITEAOF", "RPUSH a 2", "EXEC"]),
    );
    const dir = await temporaryFolder();
    const { server, client, log } = await open(dir);
    // The keys that change come after enough others to keep the snapshot busy.
    await Promise.all(Array.from({ length: 30 }, (_, n) => client.call("SET", n, "x".repeat(130_000))));
    await runAll(client, "FT.CREATE i SCHEMA n NUMERIC", ...fc.sample(write, 400).flat(), "RPUSH a 3", "RPUSH b 3");
    await runAll(client, "BGSAVE", ...Array(20).fill(["RPUSH a 4", "RPUSH b 4"]).flat());
    await eventually(() => client.run("INFO persistence")).toMatch(/bgsave_in_progress:0.*rewrite_in_progress:0/s);
    const contents = await contentsOf(client);
    await server.close();
    expect(log.filter((line) => line.includes("Wrote a snapshot")).length).toBeGreaterThan(1);
    expect(await contentsOf((await open(dir)).client)).toEqual(contents);
  });

  test("that fails refuses writes until a SAVE succeeds, and loses nothing", async () => {
    const dir = await temporaryFolder();
    const { server, client } = await open(dir);
    await mkdir(join(dir, `${SNAPSHOT}.tmp`));
    const refused = failure(/^MISCONF Errors writing the snapshot: EISDIR/);
    expect(await runAll(client, "SET a 1", "SAVE", "SET b 2", "GET a")).toEqual([OK, refused, refused, "1"]);
    await rm(join(dir, `${SNAPSHOT}.tmp`), { recursive: true });
    expect(await runAll(client, "SAVE", "SET c 3")).toEqual([OK, OK]);
    await server.close();
    expect(await (await open(dir)).client.run("MGET a b c")).toEqual(["1", null, "3"]);
  });
});

test("a failed write to the log is not acknowledged, and no write follows it", async () => {
  const dir = await temporaryFolder();
  const limited = await spawnEmulator(["--dir", dir], "ulimit -f 8");
  const client = await WireClient.connect(limited.port);
  const refused = failure(/^MISCONF Errors writing to the log: EFBIG/);
  expect(await client.run("SET a 1")).toEqual(OK);
  const replies = await runAll(client, `SET big ${"x".repeat(20_000)}`, "GET a", "SET b 2", "GET a", "SAVE");
  expect(replies).toEqual([refused, "1", refused, "1", refused]);
  expect((await runAll(client, "MULTI", "DEL a", "EXEC"))[2]).toEqual(refused);
  expect(await client.run("INFO persistence")).toContain("aof_last_write_status:err");
  await limited.kill();
  expect(await (await open(dir)).client.run("KEYS *")).toEqual(["a"]);
});

describe("a pipeline", () => {
  /** Each write to a file waits until it is let through. */
  async function stallWrites(dir: string) {
    const handle = await openFile(join(dir, FIRST_LOG));
    const prototype = Object.getPrototypeOf(handle);
    await handle.close();
    const { writeFile: write } = prototype;
    let letThrough!: () => void;
    const stall = new Promise<void>((resolve) => (letThrough = resolve));
    const writes = vi.spyOn(prototype, "writeFile").mockImplementation(async function (this: unknown, ...args) {
      await stall;
      return write.apply(this, args);
    });
    onTestFinished(() => (letThrough(), writes.mockRestore()));
    return { writes, letThrough };
  }

  test("shares one write, before which no reply or message shows any of it", async () => {
    const dir = await temporaryFolder();
    const { server, client, connect } = await open(dir, { notifyKeyspaceEvents: "E$" });
    const [reader, subscriber] = [await connect(), await connect()];
    await subscriber.run("SUBSCRIBE __keyevent@0__:incrby");
    const received = () => [client, reader, subscriber].map(({ socket }) => socket.bytesRead);
    const before = received();
    const { writes, letThrough } = await stallWrites(dir);

    client.socket.write("INCR n\r\n".repeat(100) + "QUIT\r\n");
    await eventually(() => writes.mock.calls.length).toBe(1);
    const read = reader.run("GET n");
    await eventually(() => server.journal.length).toBe(103);
    await nextTurn();
    await nextTurn();
    expect(received()).toEqual(before);

    letThrough();
    for (let count = 1; count <= 100; count++) expect(await client.read()).toBe(count);
    expect([await client.read(), await read, (await subscriber.read())[2]]).toEqual([OK, "100", "n"]);
    expect(writes).toHaveBeenCalledOnce();
  });

  test.each(["", "SHUTDOWN\r\n"])("is answered although the client then sends %j and its end", async (last) => {
    const { client } = await open(await temporaryFolder());
    client.socket.end(`SET a 1\r\nGET a\r\n${last}`);
    expect([await client.read(), await client.read()]).toEqual([OK, "1"]);
  });
});

test("without a folder, saving succeeds and only moves LASTSAVE", async () => {
  const { server, client } = await startEmulator();
  server.clock.freeze();
  server.clock.set(5_000_000);
  expect(await runAll(client, "SAVE", "BGSAVE SCHEDULE", "BGSAVE NOW", "LASTSAVE")).toEqual([
    OK,
    { "+": "Background saving started" },
    failure(/syntax error/),
    5000,
  ]);
  expect(await client.run("INFO persistence")).toContain("aof_enabled:0");
});

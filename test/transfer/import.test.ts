import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  contentOf,
  CORE,
  DOCUMENTS,
  FIELD_DEADLINES,
  INDEXES,
  LIBRARY,
  runAll,
  SEARCHES,
  SECOND_DATABASE,
  STREAMS,
} from "../rdb/samples.js";
import { temporaryFolder } from "../server/support.js";
import { filesIn, open } from "../storage/support.js";
import { startEmulator } from "../support/emulator.js";
import { lacks } from "../support/programs.js";
import { startRedisServer } from "../support/real-servers.js";
import type { WireClient } from "../support/wire-client.js";
import { inProcess } from "./support.js";

const newFile = async (name = "fixture.resp") => join(await temporaryFolder(), name);

const everythingIn = async (client: WireClient) => [
  await contentOf(client),
  await Promise.all(SEARCHES.map((search) => client.call(...search))),
  await client.run("FCALL seven 0"),
  await client.run("SELECT 2"),
  await contentOf(client),
];

test.each(["valkey", "redis"] as const)(
  "a %s server is copied into a fixture and a folder, by reads alone",
  async (compat) => {
    const { server, client } = await startEmulator({ compat });
    await runAll(client, [
      ...CORE,
      ...STREAMS,
      LIBRARY,
      ...FIELD_DEADLINES,
      ...DOCUMENTS,
      ...INDEXES,
      ...SECOND_DATABASE,
    ]);
    const [load, dir] = [await newFile("copy.resp.gz"), await temporaryFolder()];
    const version = await client.run("INFO persistence");
    expect((await inProcess("import", "--from", server.url, "--output", load)).code).toBe(0);
    const { told } = await inProcess("import", "--from", server.url, "--dir", dir);
    expect(told).toMatch(
      new RegExp(`index=notes unknown=.?SKIPINITIALSCAN[^]*Imported keys=74 indexes=3 compat=${compat}`),
    );
    expect(await client.run("INFO persistence")).toBe(version);

    const expected = await everythingIn(client);
    expect(await everythingIn((await startEmulator({ compat, load })).client)).toEqual(expected);
    expect(await everythingIn((await open(dir, { compat })).client)).toEqual(expected);
  },
);

test.skipIf(lacks("redis-server"))("a real server's keys are copied as far as the user may read them", async () => {
  const [real, load] = [await startRedisServer(), await newFile()];
  await runAll(real.client, [
    ...CORE,
    ["ACL", "SETUSER", "reader", "on", ">hunter2", "~list:*", "+@read", "+@connection"],
  ]);
  expect((await inProcess("import", "--from", real.url, "--output", load)).code).toBe(0);
  const [copy, original] = [await contentOf((await startEmulator({ load })).client), await contentOf(real.client)];
  // Old servers print some scores in another way, and know no deadlines of fields.
  for (const key of ['"list:lengths"', '"set:large"', '"string:20"']) expect(copy[key]).toEqual(original[key]);
  expect(Object.keys(copy).sort()).toEqual(Object.keys(original).sort());

  const { code, told } = await inProcess(
    "import",
    "--from",
    real.url.replace("//", "//reader:hunter2@"),
    "--output",
    load,
  );
  expect([code, told]).toEqual([
    1,
    expect.stringMatching(/Could not copy some keys cause="NOPERM[^]*Imported keys=3 /),
  ]);
  expect(told + (await readFile(load, "latin1"))).not.toContain("hunter2");
});

test("--match and --limit take a sample", async () => {
  const [{ server, client }, load] = [await startEmulator(), await newFile()];
  await client.call("MSET", ...Array.from({ length: 900 }, (_, nth) => [`${"abc"[nth % 3]}:${nth}`, nth]).flat());
  const sample = async (...flags: string[]) => {
    await inProcess("import", "--from", server.url, "--output", load, ...flags);
    const keys = await (await startEmulator({ load })).client.run("KEYS *");
    return [keys.length, [...new Set(keys.map((key) => key[0]))].join("")];
  };
  expect(await sample("--match", "a:*", "--match", "[ab]:*")).toEqual([600, "ab"]);
  expect(await sample("--match", "c:*", "--limit", "101")).toEqual([101, "c"]);
  expect(await sample("--limit", "0")).toEqual([0, ""]);
});

test("an import that fails or is refused leaves the file and the folder as they were", async () => {
  const { server, client } = await startEmulator();
  await client.run("SET k 1");
  const [output, dir] = [await newFile(), await temporaryFolder()];
  await writeFile(output, "earlier");
  server.faults.add({ command: "DUMP", drop: "before", times: 2 });
  for (const where of [
    ["--output", output],
    ["--dir", dir],
  ])
    expect((await inProcess("import", "--from", server.url, ...where)).told).toMatch(/no reply from the server/);
  expect([await readFile(output, "utf8"), await filesIn(dir)]).toEqual(["earlier", {}]);

  await inProcess("import", "--from", server.url, "--dir", dir);
  const before = await filesIn(dir);
  expect((await inProcess("import", "--from", server.url, "--dir", dir)).told).toMatch(/folder holds data/);
  expect(await filesIn(dir)).toEqual(before);
});

test.each([
  [[]],
  [["--from", "unix:///nonexistent", "--dir", "d", "--output", "f"]],
  [["--from", "unix:///nonexistent", "--limit", "ten"]],
])("a mistake is refused before any connection: %j", async (args) => {
  expect(await inProcess("import", ...args)).toEqual({ code: 1, told: expect.stringMatching(/^(usage|--limit)/) });
});

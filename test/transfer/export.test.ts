import { appendFile, readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Log } from "../../src/base/log.js";
import { commandsIn } from "../../src/storage/commands-in.js";
import { PinnedFolder } from "../../src/storage/pinned-folder.js";
import { recover } from "../../src/storage/recovery.js";
import { exportFolder } from "../../src/transfer/export.js";
import { runAll, temporaryFolder } from "../server/support.js";
import { contentsOf, CORE_SAMPLE, filesIn, open, SAMPLE } from "../storage/support.js";
import { startEmulator } from "../support/emulator.js";
import { lacks } from "../support/programs.js";
import { startRedisServer } from "../support/real-servers.js";
import { run, tool, urlOf } from "./support.js";

test.skipIf(lacks("redis-server"))("redis-cli --pipe loads a running emulator's export into redis-server", async () => {
  const { server, client } = await startEmulator({ requirepass: "p@ss/word" });
  await runAll(client, "AUTH p@ss/word", ...CORE_SAMPLE);
  await client.call("SET", Buffer.from([0xff, 13, 10]), Buffer.alloc(300_000, 0xfe));
  await client.call("RPUSH", "long", ...Array(2000).keys());
  const target = await startRedisServer();
  const { bytes } = await tool("export", "--from", server.url);
  expect((await run("redis-cli", ["-p", `${target.port}`, "--pipe"], bytes)).stdout).toContain("errors: 0");
  expect(await contentsOf(target.client)).toEqual(await contentsOf(client));
});

test("a folder is exported without being changed, also while in use", async () => {
  const dir = await temporaryFolder();
  const output = join(await temporaryFolder(), "export.resp");
  const { client } = await open(dir);
  await runAll(client, "SET first 1", "SAVE", ...SAMPLE);
  await appendFile(join(dir, "emulator-2.wal"), "torn");
  const before = await filesIn(dir);
  expect(await tool("export", "--dir", dir, "--output", output)).toMatchObject({ code: 0, stdout: "" });
  expect((await tool("export", "--dir", dir)).bytes).toEqual(await readFile(output));
  expect(await filesIn(dir)).toEqual(before);
  expect(await contentsOf((await startEmulator({ load: output })).client)).toEqual(await contentsOf(client));
});

test("indexes come after their keys, and a write that has to meet one is a transaction", async () => {
  const { server, client } = await startEmulator();
  const [scanning, skipping] = ["FT.CREATE all SCHEMA n NUMERIC", "FT.CREATE new SKIPINITIALSCAN SCHEMA n NUMERIC"];
  await runAll(client, scanning, "HSET early n 1", skipping, "HSET late n 2");
  const commands = Array.from(commandsIn((await tool("export", "--from", server.url)).bytes), ({ argv }) =>
    argv.join(" "),
  );
  expect(commands).toEqual(["HSET early n 1", skipping, "MULTI", "HSET late n 2", "EXEC", scanning]);
});

test("a compaction takes nothing away from an export that has begun", async () => {
  const dir = await temporaryFolder();
  const { client } = await open(dir);
  await runAll(client, "SET saved 1", "SAVE", "SET logged 1");
  const folder = await PinnedFolder.open(dir);
  await runAll(client, "SAVE", "SET later 1", "SAVE");
  const keys: string[] = [];
  const apply = ({ writes }) => keys.push(...writes.map(({ argv }) => argv[1]));
  await recover(folder, { profile: "valkey", log: new Log({ loglevel: "nothing" }, () => {}), apply });
  await folder.close();
  expect(keys).toEqual(["saved", "logged"]);
});

test("a folder that is compacted again and again is always exported as it was at some instant", async () => {
  const dir = await temporaryFolder();
  const { client } = await open(dir, { config: { appendfsync: "no" } });
  await client.run("RPUSH counted 0");
  const saving = (async () => {
    for (let count = 1; count < 40; count++) await runAll(client, `RPUSH counted ${count}`, "SAVE");
  })();
  do {
    const [{ argv }] = (await exportFolder(dir, () => {})).writes();
    expect(argv.slice(2).map(Number)).toEqual([...argv.slice(2).keys()]);
  } while (await Promise.race([saving, Promise.resolve(true)]));
});

test("a mistake gets one line that names it", async () => {
  const { server } = await startEmulator({ requirepass: "right" });
  const empty = await temporaryFolder();
  const mistakes: [string[], RegExp][] = [
    [[], /usage: /],
    [["--dir", empty], /no data files/],
    [["--dir", join(empty, "absent")], /cannot read the data folder/],
    [["--from", urlOf(server)], /NOAUTH/],
    [["--from", urlOf(server).replace("//", "//:hunter2@")], /refused the password/],
    [["--from", "hunter2@nowhere"], /the URL must be/],
    [["--from", server.url, "redis://:hunter2@nowhere"], /usage: /],
    [["--from", server.url, "--replace"], /usage: /],
    [["--from", server.url, "--output", empty], /cannot write the export/],
  ];
  for (const [args, message] of mistakes) {
    const { code, stdout, stderr } = await tool("export", ...args);
    expect({ code, stdout, stderr }).toEqual({ code: 1, stdout: "", stderr: expect.stringMatching(message) });
    expect(stderr).not.toMatch(/hunter2|\n./);
  }
});

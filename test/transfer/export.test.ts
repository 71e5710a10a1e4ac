import { appendFile, readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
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
    [["--from", server.url, "--output", empty], /cannot write the export/],
  ];
  for (const [args, message] of mistakes) {
    const { code, stdout, stderr } = await tool("export", ...args);
    expect({ code, stdout, stderr }).toEqual({ code: 1, stdout: "", stderr: expect.stringMatching(message) });
    expect(stderr).not.toMatch(/hunter2|\n./);
  }
});

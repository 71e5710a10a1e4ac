// Logs that the release 060b11e wrote, with commands that have been refused, or read otherwise, since.
import { cp, readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../server/support.js";
import { run } from "../testing/support.js";
import { encodeCommand } from "../../src/protocol/writer.js";
import { encodeHeader, encodeRecord } from "../../src/storage/format.js";
import { filesIn, folderWith, open } from "./support.js";

async function openCopy(compat: "valkey" | "redis", name: string = compat) {
  const dir = await temporaryFolder();
  await cp(`test/fixtures/storage-v1-former-rules/${name}`, dir, { recursive: true });
  return { dir, ...(await open(dir, { compat })) };
}

test("INITIAL_CAP +2, BLOCK_SIZE 0, a hexadecimal score and a path with a sign still open", async () => {
  const { server } = await openCopy("valkey");
  expect(await run(server, "FT.SEARCH idx shoes NOCONTENT")).toEqual([1, "doc"]);
  expect([await run(server, "ZSCORE z m"), await run(server, "JSON.GET j")]).toEqual(["16", "[1,7]"]);
});

test("under Redis, so do a bare name in a JSON index, Valkey's HSETEX XX and an index with a zero before it", async () => {
  const { server } = await openCopy("redis");
  expect(await run(server, "FT.SEARCH idx @title:shoes NOCONTENT")).toEqual([1, "j"]);
  expect([await run(server, "HGET h f"), await run(server, "JSON.GET j $.on")]).toEqual(["new", "[[true,false]]"]);
});

test.each(["valkey", "redis"] as const)(
  "JSON writes give the documents that they gave then, under %s",
  async (compat) => {
    const { dir, client } = await openCopy(compat, `json-${compat}`);
    const lines = (await readFile(join(dir, "documents.tsv"), "utf8")).trimEnd().split("\n");
    expect(lines).toHaveLength(20);
    for (const [key, text] of lines.map((line) => line.split("\t")))
      expect([key, await client.call("JSON.GET", key)]).toEqual([key, text]);
  },
);

test("writes that are added to an old log keep today's meaning, and a snapshot keeps every digit", async () => {
  const { dir, client, server } = await openCopy("redis");
  await client.run('JSON.SET new $ {"a":1,"b":2,"c":3,"n":1.1}');
  await Promise.all([client.run("JSON.DEL new $.a"), client.run("JSON.NUMMULTBY new $.n 11")]);
  const before = await client.run("JSON.GET new");
  expect(before).toMatch(/^{"n":12.100000000000001,/);
  await server.close();
  for (let round = 0; round < 2; round++) {
    const again = await open(dir, { compat: "redis" });
    expect(await again.client.run("JSON.GET new")).toBe(before);
    await again.client.run("SAVE");
    await again.server.close();
  }
});

function logOf(...commands: string[]) {
  const record = encodeRecord(commands.map((line) => encodeCommand(line.split(" "))));
  return Buffer.concat([encodeHeader({ kind: "log", generation: 1, profile: "valkey" }), record]);
}

test("a write that cannot be repeated is named, costs no other, and its files outlive a compaction", async () => {
  const dir = await folderWith({ "emulator-1.wal": logOf("@TIME 1", "SET a x", "INCR a", "SET b y") });
  const before = await filesIn(dir);
  const { client, log } = await open(dir);
  expect(await client.run("MGET a b")).toEqual(["x", "y"]);
  expect(log[0]).toMatch(/Passed over a write .* key=a command=INCR cause="ERR value is not an integer/);
  await client.run("SAVE");
  expect(await filesIn(join(dir, "before-upgrade"))).toEqual(before);
});

test("the rules of a later release are not guessed at", async () => {
  const dir = await folderWith({ "emulator-1.wal": logOf("@TIME 1 3", "SET a x") });
  await expect(open(dir)).rejects.toThrow("written by a later release");
});

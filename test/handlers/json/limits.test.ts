import { expect, test } from "vitest";
import { startServer } from "../../../src/index.js";
import { runAll } from "../../server/support.js";
import { folderWith, spawnEmulator } from "../../storage/support.js";
import { startEmulator } from "../../support/emulator.js";
import { WireClient } from "../../support/wire-client.js";

const OK = { "+": "OK" };
const error = (text: string) => ({ "-": expect.stringContaining(text) });
const list = (item: string, length: number) => `[${Array(length).fill(item).join()}]`;
const nested = (levels: number) => "[".repeat(levels) + "]".repeat(levels);

test.each(["valkey", "redis"])(
  "under %s, what a small heap cannot hold is refused, and nothing changes",
  async (compat) => {
    const { port } = await spawnEmulator(["--compat", compat], "export NODE_OPTIONS=--max-old-space-size=64");
    const client = await WireClient.connect(port);
    const [zeros, long, again] = [list("0", 20_000), JSON.stringify("x".repeat(100_000)), list("0", 5000)];
    const documents = {
      zeros,
      arrays: list("[]", 5000),
      strings: list('""', 5000),
      long: `[{${long}:${long}}]`,
      deep: nested(100),
    };
    for (const [key, text] of Object.entries(documents)) await client.call("JSON.SET", key, "$", text);

    for (const command of [
      ["JSON.SET", "zeros", "$[10000:]", zeros],
      ["JSON.SET", "zeros", "$[10000:]", long],
      ["JSON.MSET", "long", "$", "1", "zeros", "$[10000:]", zeros],
      ...(compat === "redis" ? [["JSON.MERGE", "zeros", "$[*]", zeros]] : []),
      ["JSON.SET", "zeros", "$", list("{}", 1_000_000)],
      ["JSON.ARRAPPEND", "arrays", "$[*]", zeros],
      ["JSON.ARRINSERT", "arrays", "$[*]", "0", zeros],
      ["JSON.STRAPPEND", "strings", "$[*]", long],
      ["JSON.GET", "long", `$${again}`],
      ["JSON.GET", "zeros", "NEWLINE", long],
      ["JSON.GET", "deep", "INDENT", long],
      ["JSON.GET", "long", ...Array.from({ length: 5000 }, (_, at) => `$[0:${at + 1}]`)],
      ["JSON.GET", "deep", `$${again.repeat(3)}`],
      ["JSON.MGET", ...Array(5000).fill("long"), "$"],
      ["JSON.RESP", "long", `$${again}`],
      ["JSON.OBJKEYS", "long", `$${again}`],
    ])
      expect(await client.call(...command), command.join(" ").slice(0, 40)).toEqual(error("too large for"));
    for (const [key, text] of Object.entries(documents))
      expect((await client.call("JSON.GET", key)) === text, key).toBe(true);
  },
);

test("no regular expression holds up the server", async () => {
  const { client } = await startEmulator({ compat: "redis" });
  await client.call("JSON.SET", "j", "$", JSON.stringify([`${"a".repeat(50_000)}!`]));
  const search = (pattern: string) => client.call("JSON.STRLEN", "j", `$[?(@ =~ "${pattern}")]`);
  expect(await search("^(a+)+$")).toEqual([]);
  expect(await search("^(a+)+!$")).toEqual([50_001]);
  expect(await search("a{0,1000}".repeat(10))).toEqual(error("allows a JSON path at most"));
  expect(await search("a".repeat(2000))).toEqual(error("allows a regular expression at most"));
});

test("json.max-document-size refuses what would pass it", async () => {
  const { client } = await startEmulator();
  await runAll(client, `JSON.SET j $ {"a":[],"s":""}`, "CONFIG SET json.max-document-size 1kb");
  const [many, long] = [list("1", 100), JSON.stringify("x".repeat(1000))];
  const writes = [`SET j $ ${many}`, `MSET j $.a ${many}`, `ARRAPPEND j $.a ${many}`, `STRAPPEND j $.s ${long}`];
  for (const write of writes) expect(await client.run(`JSON.${write}`)).toEqual(error("LIMIT Document size limit"));
  expect(await client.run(`JSON.SET j $.a ${list("1", 50)}`)).toEqual(OK);
});

test.each([
  ["valkey", ["CONFIG SET json.max-path-limit 300", `JSON.SET j $ ${nested(200)}`]],
  ["redis", [`JSON.SET j $ ${nested(100)}`, `JSON.ARRAPPEND j $${"[0]".repeat(99)} ${nested(100)}`]],
] as const)("under %s, a document that could not be set today comes back from a snapshot", async (compat, lines) => {
  const dir = await folderWith({});
  const first = await startServer({ compat, dir });
  for (const line of [...lines, "SAVE"]) await first.call(...line.split(" "));
  await first.close();
  const { client } = await startEmulator({ compat, dir });
  expect(await client.run("JSON.GET j")).toBe(nested(200));
  expect(await client.run(`JSON.SET k $ ${nested(200)}`)).toEqual(error("limit"));
});

test("a document of many small containers is printed in the room that is set aside for it", async () => {
  const { port } = await spawnEmulator([], "export NODE_OPTIONS=--max-old-space-size=128");
  const client = await WireClient.connect(port);
  const chunk = list(list(list("true", 30), 30), 30);
  await client.call("JSON.SET", "k", "$", "[]");
  for (let count = 0; count < 36; count++) await client.call("JSON.ARRAPPEND", "k", "$", chunk);
  for (let count = 0; count < 600; count++) await client.call("SET", count, "x".repeat(100_000));
  expect(await client.call("JSON.GET", "k")).toHaveLength(list(chunk, 36).length);
});

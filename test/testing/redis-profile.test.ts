import { expect, test } from "vitest";
import { startEmulator } from "../support/emulator.js";
import { CREATE, keysOf, run, startShop } from "./support.js";

const EXTRAS = [
  "FT.ALTER idx SCHEMA ADD colour TAG",
  "FT.ALIASADD shop idx",
  "FT.SYNUPDATE idx feet shoes boots",
  "FT.DICTADD words sneaker",
  "FT.SUGADD hints sandal 1",
  "HSET doc:1 colour red",
];

test("a snapshot keeps what only Redis has, and a reset removes it", async () => {
  const { server } = await startShop({ compat: "redis" });
  await run(server, ...EXTRAS);
  const snapshot = await server.snapshot();
  await server.reset();
  expect(await run(server, CREATE, "FT.ALIASADD shop idx", "FT.DICTADD words sneaker later")).toBe(2);
  await server.restore(snapshot);
  expect(await keysOf(server, "boots @colour:{red}", "shop")).toEqual(["doc:1"]);
  expect([await run(server, "FT.DICTDUMP words"), await run(server, "FT.SUGGET hints sa")]).toEqual([
    ["sneaker"],
    ["sandal"],
  ]);
});

test("WHY and hits read Redis's query language", async () => {
  const { server } = await startShop({ compat: "redis" });
  const query = "@title:(run|table) *nnin* -@tags:{home}";
  const lines = await server.call<string[]>("EMULATOR", "WHY", "idx", "doc:1", query, "DIALECT", 2);
  expect(lines[0]).toBe("doc:1 matches");
  expect(lines).toContainEqual(expect.stringMatching(/^ +no +@title:table$/));
  expect(lines).toContainEqual(expect.stringMatching(/^ +yes +.*nnin/));
  expect(lines).toContain("  @title TEXT: running(run) shoes(shoe)");
  const keys = [];
  for await (const { key } of server.hits("idx", query)) keys.push(key);
  expect(keys).toEqual(["doc:1"]);
});

test.for(["FT.ALIASADD shop idx", "FT.SEARCH idx shoes HIGHLIGHT", "FT.CREATE places SCHEMA at GEO"])(
  "%s is known as a command for Redis",
  async (line) => {
    const { server } = await startShop();
    await expect(run(server, line)).rejects.toThrow();
    expect(server.warnings).toMatchObject([{ command: line, message: expect.stringContaining("--compat redis") }]);
  },
);

test("no client misreads Redis's replies", async () => {
  const { server, client } = await startEmulator({ compat: "redis" });
  for (const line of ["CLIENT SETINFO LIB-NAME redis-py", "CLIENT SETINFO LIB-VER 8.0.0", "HELLO 3", CREATE])
    await client.run(line);
  expect(await client.run("FT.SEARCH idx *")).toHaveProperty("%");
  expect(server.warnings).toEqual([]);
});

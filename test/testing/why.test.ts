import { expect, test } from "vitest";
import { run, startShop } from "./support.js";

test("WHY gives the verdict of each clause and what the key holds", async () => {
  const { server } = await startShop();
  const lines = await server.call<string[]>(
    "EMULATOR",
    "WHY",
    "idx",
    "doc:1",
    'run (@tags:{home} | sho*) -"running shoes" @price:[(10 +inf]',
  );
  expect(lines.join("\n")).toMatchInlineSnapshot(`
    "doc:1 does not match
    query:
      no   all of
      yes    term run (stem run) in @title
      yes    any of
      no       tag {home} in @tags
      yes      prefix sho in @title
      no     not
      yes      phrase 'running shoes' in @title
      yes    range [(10 +inf] in @price
    indexed, with stems in brackets:
      @title TEXT: running(run) shoes(shoe)
      @tags TAG: {sport | sale}
      @price NUMERIC: 50
    warning stem-variants-lost: In a query with a negation or a KNN, or with both an OR and a tag or numeric condition, Valkey Search stops matching the other forms of "run"; add VERBATIM and spell the forms out with |."
  `);
});

test("WHY follows the options of FT.SEARCH, and ranks for KNN", async () => {
  const { server } = await startShop();
  const why = (...args: (string | Float32Array)[]) => server.call<string[]>("EMULATOR", "WHY", ...args);
  expect((await why("idx", "doc:1", "shoes run"))[0]).toBe("doc:1 matches");
  expect((await why("idx", "doc:1", "shoes run", "INORDER"))[0]).toBe("doc:1 does not match");
  expect((await why("idx", "doc:1", "shoes run", "VERBATIM"))[0]).toBe("doc:1 does not match");

  await run(server, "FT.CREATE v SCHEMA v VECTOR FLAT 6 TYPE FLOAT32 DIM 1 DISTANCE_METRIC L2");
  for (const n of [1, 2]) await server.call("HSET", `doc:${n}`, "v", Float32Array.of(n));
  const lines = await why("v", "doc:2", "*=>[KNN 1 @v $q]", "PARAMS", "2", "q", Float32Array.of(0));
  expect(lines.slice(2, 4)).toEqual(["  no   among the 1 nearest in @v of", "  yes    every key"]);
});

test.for([
  ["doc:9", "it does not exist in database 0"],
  ["note", "the index covers only keys that begin with doc:"],
  ["doc:text", "its type is string, and the index is ON HASH"],
])("WHY says that %s is not in the index", async ([key, reason]) => {
  const { server } = await startShop();
  const lines = await run(server, "HSET note title x", "SET doc:text x", `EMULATOR WHY idx ${key} x`);
  expect(lines).toContain(`${key} does not match: ${reason}`);
});

test("WHY shows a trap without raising its warning", async () => {
  const { server } = await startShop({ strict: true });
  expect(await run(server, "EMULATOR WHY idx doc:2 wi-fi")).toContainEqual(
    expect.stringMatching(/^warning hyphen-negates/),
  );
  expect(server.warnings).toEqual([]);
});

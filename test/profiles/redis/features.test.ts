import { expect, test } from "vitest";
import { startEmulator } from "../../support/emulator.js";
import { startIndexed } from "./support.js";

const SQUARE = "POLYGON((0 0, 0 4, 4 4, 4 0, 0 0))";

test.for([
  ["WITHIN", ["inside"]],
  ["CONTAINS", ["around"]],
  ["INTERSECTS", ["inside", "around", "across"]],
  ["DISJOINT", ["apart"]],
] as const)("a shape is %s others", async ([relation, keys]) => {
  const { find } = await startIndexed("SCHEMA s GEOSHAPE FLAT", {
    inside: { s: "POINT(1 1)" },
    around: { s: "POLYGON((-1 -1, -1 9, 9 9, 9 -1, -1 -1))" },
    across: { s: "POLYGON((3 3, 3 6, 6 3, 3 3))" },
    apart: { s: "POLYGON((-9 -9, -9 9, 9 9, 9 -9, -9 -9), (-1 -1, 5 -1, 5 5, -1 5, -1 -1))" },
  });
  expect(await find(`@s:[${relation} $q]`, "PARAMS", 2, "q", SQUARE)).toEqual(keys);
});

test("a PHONETIC field is matched by sound, unless the term says not to", async () => {
  const { find } = await startIndexed("SCHEMA t TEXT PHONETIC dm:en", { a: { t: "Philip" }, b: { t: "Mary" } });
  expect(await find("filip")).toEqual(["a"]);
  expect(await find("filip=>{$phonetic: false}")).toEqual([]);
});

test("Chinese is cut into words, and its two scripts are one", async () => {
  const { client, find } = await startIndexed("LANGUAGE chinese SCHEMA t TEXT", {
    a: { t: "我們喜歡音樂，也用Ｒedis8" },
  });
  for (const word of ["音乐", "音樂", "redis8"]) expect(await find(word)).toEqual(["a"]);
  expect(await client.call("FT.SEARCH", "idx", "喜欢", "HIGHLIGHT")).toEqual([
    1,
    "a",
    ["t", "我們<b>喜歡</b>音樂，也用Ｒedis8"],
  ]);
});

test.for([
  ["yiddish", "אָפּגעשריבן", "אָפּשרײַבן"],
  ["yiddish", "קינדער", "קינד"],
  ["russian", "ёлками", "елка"],
] as const)("in %s, %s is found by %s", async ([language, written, asked]) => {
  const { find } = await startIndexed(`LANGUAGE ${language} SCHEMA t TEXT`, { a: { t: written } });
  expect(await find(asked)).toEqual(["a"]);
});

test("a TEMPORARY index goes with its keys once it has been idle", async () => {
  const { server, client, find } = await startIndexed("TEMPORARY 60 SCHEMA t TEXT", { a: { t: "fox" } });
  for (let round = 0; round < 2; round++) {
    server.clock.advance(40_000);
    expect(await find("fox")).toEqual(["a"]);
  }
  server.clock.advance(61_000);
  expect(await find("fox")).toBe("No such index idx");
  expect(await client.run("EXISTS a")).toBe(0);
});

test("FT.PROFILE gives the results, and a tree of the query", async () => {
  const { client } = await startIndexed("SCHEMA t TEXT g TAG", { a: { t: "fox", g: "x" }, b: { t: "fox" } });
  const [results, profile] = await client.call("FT.PROFILE", "idx", "SEARCH", "QUERY", "fox @g:{x}", "NOCONTENT");
  expect(results).toEqual([1, "a"]);
  expect(JSON.stringify(profile)).toMatch(/INTERSECT.*TAG.*Sorter/);
});

test("a renamed key keeps its place among ties", async () => {
  const { client, find } = await startIndexed("SCHEMA t TEXT", { a: { t: "fox" }, b: { t: "fox" } });
  await client.run("RENAME a c");
  expect(await find("fox")).toEqual(["c", "b"]);
});

const failure = { "-": expect.any(String) };

test.for([
  ["phonetic-ignored", "FT.SEARCH idx @t:filip NOCONTENT", [1, "a"], [0]],
  ["sort-ignored", "FT.SEARCH idx * SORTBY t NOCONTENT DIALECT 4", [2, "b", "a"], [1, "a", "b"]],
  [
    "sort-ignored",
    "FT.AGGREGATE idx * LOAD 1 t APPLY @t AS t SORTBY 1 @t MAX 1",
    [2, ["t", "Mary"]],
    [2, ["t", "Philip"]],
  ],
  ["parameter-misread", "FT.SEARCH idx (@n>$p) NOCONTENT PARAMS 2 p 0 DIALECT 2", [1, "a"], failure],
  ["rows-lost-after-error", "FT.AGGREGATE idx * LOAD 1 n APPLY @n*2 AS m", failure, [1, ["n", "1", "m", "2"]]],
] as const)("the defect %s is warned of, and copied on request", async ([code, line, ...replies]) => {
  for (const [at, defects] of ([undefined, "copy"] as const).entries()) {
    const { server, client } = await startEmulator({ compat: "redis", defects });
    await client.run("FT.CREATE idx SCHEMA n NUMERIC t TEXT PHONETIC dm:en");
    await client.run("HSET a t Philip n 1");
    await client.run("HSET b t Mary");
    expect(await client.run(line)).toEqual(replies[at]);
    expect(server.warnings).toMatchObject([{ code }]);
  }
});

test.for([
  ["highlight-shifted", "FT.SEARCH idx ripe RETURN 1 u HIGHLIGHT", "<b>ripe</b> plum", "ripe <b>plum</b>"],
  ["sort-ignored", "FT.SEARCH idx @g:{low} SORTBY n DESC LIMIT 0 1 RETURN 1 n DIALECT 4", "4", undefined],
] as const)("the defect %s shows among forty keys", async ([code, line, ...values]) => {
  for (const [at, defects] of ([undefined, "copy"] as const).entries()) {
    const { server, client } = await startEmulator({ compat: "redis", defects });
    await client.run("FT.CREATE idx SCHEMA t TEXT u TEXT g TAG n NUMERIC");
    await client.call("HSET", "a", "t", "", "u", "ripe plum");
    for (let n = 0; n < 40; n++) await client.run(`HSET k${n} n ${n} g ${n < 5 ? "low" : "high"}`);
    expect(((await client.run(line)) as string[][])[2]?.[1]).toBe(values[at]);
    expect(server.warnings).toMatchObject([{ code }]);
  }
});

test("a deadline for only some of the indexed fields is warned of", async () => {
  const { server, client } = await startEmulator({ compat: "redis" });
  await client.run("FT.CREATE idx SCHEMA t TEXT g TAG");
  await client.run("HSET a t plum g red other x");
  await client.run("HEXPIRE a 100 FIELDS 1 other");
  expect(server.warnings).toEqual([]);
  await client.run("HEXPIRE a 100 FIELDS 1 g");
  expect(server.warnings).toMatchObject([{ code: "hidden-by-field-expiry" }]);
});

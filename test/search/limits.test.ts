import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { startEmulator } from "../support/emulator.js";
import { keysOf } from "./support.js";

test("the search settings and their defaults are the real module's", async () => {
  const { client } = await startEmulator();
  const reply = await client.run("CONFIG GET search.*");
  const lines = reply.flatMap((name, at) => (at % 2 === 0 ? `${name}\t${reply[at + 1]}` : []));
  const recorded = readFileSync(new URL("../fixtures/search-config.tsv", import.meta.url), "utf8");
  expect(new Set(lines)).toEqual(new Set(recorded.trim().split("\n")));
});

const VECTOR = "v VECTOR HNSW 6 TYPE FLOAT32 DIM 2 DISTANCE_METRIC L2";
const KNN = ["PARAMS", 2, "q", "12345678"];

test.each([
  ["max-indexes 1", "FT.CREATE two SCHEMA t TEXT", "Maximum number of indexes reached (1)"],
  ["max-prefixes 1", "FT.CREATE two PREFIX 2 a b SCHEMA t TEXT", "exceeds the maximum allowed (1)"],
  ["max-vector-attributes 1", "FT.CREATE two SCHEMA t TEXT u TEXT", "attributes cannot exceed 1."],
  ["max-tag-field-length 2", "FT.CREATE two SCHEMA abc TAG", "maximum length of 2."],
  ["max-numeric-field-length 2", "FT.CREATE two SCHEMA abc NUMERIC", "maximum length of 2."],
  ["max-vector-dimensions 1", `FT.CREATE two SCHEMA ${VECTOR}`, "less than or equal to 1."],
  ["max-vector-m 8", `FT.CREATE two SCHEMA ${VECTOR}`, "cannot exceed 8."],
  ["max-vector-ef-construction 9", `FT.CREATE two SCHEMA ${VECTOR}`, "cannot exceed 9."],
  ["max-vector-ef-runtime 9", ["FT.SEARCH", "idx", "*=>[KNN 1 @v $q EF_RUNTIME 10]", ...KNN], "cannot exceed 9."],
  ["max-vector-knn 2", ["FT.SEARCH", "idx", "*=>[KNN 3 @v $q]", ...KNN], "cannot exceed 2."],
])("search.%s refuses what goes past it", async (setting, command, message) => {
  const { client } = await startEmulator();
  await client.run(`FT.CREATE idx SCHEMA ${VECTOR}`);
  await client.run(`CONFIG SET search.${setting}`);
  const reply = await (Array.isArray(command) ? client.call(...command) : client.run(command));
  expect(reply).toEqual({ "-": expect.stringContaining(message) });
});

test.each([
  ["max-nonvector-search-results-fetched 1", "FT.SEARCH idx red", 2, 1],
  ["max-search-result-fields-count 1", "FT.SEARCH idx red", 2, 1],
  ["max-search-result-fields-count 1", "FT.SEARCH idx red RETURN 3 t more t", 2, 1],
  ["max-search-result-record-size 100", "FT.SEARCH idx red", 2, 1],
  ["proximity-inorder-compat-mode yes", "FT.SEARCH idx red,re* INORDER", 0, 2],
])("search.%s changes the results", async (setting, command, before, after) => {
  const { client } = await startEmulator();
  for (const line of ["FT.CREATE idx SCHEMA t TEXT", "HSET a t red", `HSET b t red more ${"x".repeat(100)}`])
    await client.run(line);
  expect((await client.run(command))[0]).toBe(before);
  await client.run(`CONFIG SET search.${setting}`);
  expect((await client.run(command))[0]).toBe(after);
});

test("a 65th TEXT field is refused", async () => {
  const { client } = await startEmulator();
  const create = (count) =>
    client.run(`FT.CREATE i${count} SCHEMA ${Array.from({ length: count }, (_, at) => `t${at} TEXT`).join(" ")}`);
  expect([await create(64), await create(65)]).toEqual([
    { "+": "OK" },
    { "-": expect.stringContaining("cannot exceed 64") },
  ]);
});

test("brackets nest up to the limit and no further, whatever the settings", async () => {
  const { client } = await startEmulator();
  for (const line of ["FT.CREATE idx SCHEMA t TEXT", "HSET k t word"]) await client.run(line);
  const nested = (depth, opening = "(") =>
    keysOf(client, `${opening.repeat(depth)}word${")".repeat(depth)}`, "SLOP", 1);
  const tooComplex = { "-": expect.stringContaining("Query string is too complex") };
  expect([await nested(999), await nested(998, "-("), await nested(1000)]).toEqual([["k"], ["k"], tooComplex]);
  await client.run("CONFIG SET search.query-string-depth 1000000 search.query-string-bytes 1000000");
  expect(await nested(100_000)).toEqual(tooComplex);
});

test("a word of a megabyte is indexed, found and removed", async () => {
  const { client } = await startEmulator();
  await client.run("FT.CREATE idx SCHEMA __proto__ TEXT WITHSUFFIXTRIE");
  await client.call("HSET", "constructor", "__proto__", `${"ay".repeat(500_000)}ing`);
  for (const query of ["ayay*", "@__proto__:*ying"]) expect(await keysOf(client, query)).toEqual(["constructor"]);
  expect([await keysOf(client, "%%%ayaya%%%"), await client.run("DEL constructor")]).toEqual([[], 1]);
});

const nest = (depth: number, opening: string) => `${opening.repeat(depth)}x${")".repeat(depth)}`;

test.each([
  ["more equal terms than the text has words", "x ".repeat(450), 0, []],
  ["as many equal terms as the text has words", "x ".repeat(400), 0, ["k"]],
  ["equal terms and one that is out of reach", `${"x ".repeat(200)}far`, 0, []],
  ["negations nested in each other", nest(100, "x x -("), 1, ["k"]],
  ["groups nested in each other", nest(60, "x ("), 1000, ["k"]],
])("SLOP copes with %s", async (_, query, slop, keys) => {
  const { client } = await startEmulator();
  await client.run("FT.CREATE idx SCHEMA t TEXT");
  await client.call("HSET", "k", "t", `${"x ".repeat(400)}gap far`);
  expect(await keysOf(client, query, "SLOP", slop)).toEqual(keys);
});

import { expect, test } from "vitest";
import { startEmulator } from "../../support/emulator.js";
import { floats, startIndexed } from "./support.js";

const SCHEMA =
  "ON JSON SCHEMA $.notes AS notes TEXT $.tags[*] AS tags TAG $.on AS on TAG $..n AS n NUMERIC SORTABLE $.at AS at GEO " +
  "$.v[*] AS v VECTOR FLAT 6 TYPE FLOAT32 DIM 2 DISTANCE_METRIC L2";
const KEYS = {
  a: {
    notes: ["red fox", null, "grey wolf"],
    tags: ["x,y", "Z"],
    on: true,
    n: 9,
    in: { n: 1 },
    at: ["0,0", "9,9"],
    v: [
      [0, 1],
      [0, 2],
    ],
  },
  b: { notes: "fox grey", tags: [], on: false, n: [5, 5], at: "0,0", v: [[0, 3]] },
};

test("each of a path's values is indexed", async () => {
  const { client, find } = await startIndexed(SCHEMA, KEYS);
  expect(await find("red wolf")).toEqual(["a"]);
  expect(await find('"fox grey"')).toEqual(["b"]);
  expect(await find("red wolf", "SLOP", 100)).toEqual([]);
  expect(await find("red wolf", "SLOP", 101)).toEqual(["a"]);
  expect(await find(String.raw`@tags:{x\,y} @tags:{z} @on:{true}`)).toEqual(["a"]);
  expect(await find("@n:[0 2]")).toEqual(["a"]);
  expect(await find("@at:[9 9 1 km]")).toEqual(["a"]);
  expect(await find("*", "SORTBY", "n")).toEqual(["b", "a"]);
  expect(await find("*=>[KNN 2 @v $q]", "PARAMS", 2, "q", floats(0, 0))).toEqual(["a", "b"]);

  await client.run("JSON.DEL a $.in");
  await client.run("JSON.ARRPOP a $.at");
  expect(await find("@n:[0 2] | @at:[9 9 1 km]")).toEqual([]);
});

test("slop needs a path that gives its values in a fixed order", async () => {
  const { find } = await startIndexed("ON JSON SCHEMA $.notes[*] AS notes TEXT", KEYS);
  expect(await find("red wolf")).toEqual(["a"]);
  expect(await find("red wolf", "INORDER")).toMatch(
    /^slop\/inorder are not supported for field with undefined ordering `notes`/,
  );
});

test("RETURN gives a path's first value, and from dialect 3 all of them", async () => {
  const { search } = await startIndexed(SCHEMA, KEYS);
  const returned = ["RETURN", 5, "tags", "$.in", "AS", "inner", "on"];
  expect(await search("red", ...returned)).toEqual([1, "a", ["tags", "x,y", "inner", '{"n":1}', "on", "1"]]);
  expect(await search("red", ...returned, "DIALECT", 3)).toEqual([
    1,
    "a",
    ["tags", '["x,y","Z"]', "inner", '[{"n":1}]', "on", "[true]"],
  ]);
  expect(await search("@on:{false}")).toEqual([1, "b", ["$", JSON.stringify(KEYS.b)]]);
});

test("a value of the wrong type takes the whole key out, with a warning", async () => {
  const { server, client, find } = await startIndexed(SCHEMA, KEYS);
  await client.run('JSON.SET a $.n "9"');
  expect(await find("*")).toEqual(["b"]);
  expect(server.warnings).toMatchObject([{ code: "value-not-indexed" }]);
  expect(JSON.stringify(await client.run("FT.INFO idx"))).toContain('{"+":"last indexing error key"},"a"');
});

test("a null is neither missing nor empty", async () => {
  const schema = "ON JSON SCHEMA $.n AS n NUMERIC INDEXMISSING $.t AS t TEXT INDEXMISSING INDEXEMPTY";
  const { find } = await startIndexed(schema, { nulls: { n: null, t: null }, empty: { t: "" }, bare: {} });
  expect(await find("ismissing(@n)")).toEqual(["empty", "bare"]);
  expect(await find("ismissing(@t)")).toEqual(["bare"]);
  expect(await find('@t:""')).toEqual(["empty"]);
});

test("a SORTABLE array sorts by its first item", async () => {
  const keys = { c: { g: ["c", "a"] }, none: {}, b: { g: ["b"] }, a: { g: ["a", "z"] } };
  const { find } = await startIndexed("ON JSON SCHEMA $.g AS g TAG SORTABLE", keys);
  expect(await find("*", "SORTBY", "g")).toEqual(["a", "b", "c", "none"]);
});

test("a word is found where values without a gap have put it before the first position", async () => {
  const { server } = await startEmulator({ compat: "redis", config: { "search-multi-text-slop": 0 } });
  await server.call("FT.CREATE", ..."idx ON JSON SCHEMA $.a[*] AS a TEXT $.b AS b TEXT".split(" "));
  await server.call("JSON.SET", "k", "$", JSON.stringify({ a: ["the", "a"], b: "hello world" }));
  expect(await server.call("FT.SEARCH", "idx", '"hello world"', "NOCONTENT")).toEqual([1, "k"]);
});

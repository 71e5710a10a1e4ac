import { expect, test } from "vitest";
import { startEmulator } from "../../support/emulator.js";
import { keysOf } from "../../search/support.js";

// No recording has these: they follow the real module's source and its issue tracker.

const VECTOR = "VECTOR FLAT 6 TYPE FLOAT32 DIM 2 DISTANCE_METRIC L2";
const PARAMS = ["PARAMS", 2, "q", "12345678"];

async function startWith(compat: "valkey" | "valkey-1.2", ...lines: string[]) {
  const started = await startEmulator({ compat });
  for (const line of lines) await started.client.call(...line.split(" "));
  return started;
}

test.each([
  ["valkey", "20260201.5"],
  ["valkey-1.2", "2.02602e+07"],
] as const)("under %s, KNN returns numbers from the index if it can return everything so", async (compat, printed) => {
  const { client } = await startWith(
    compat,
    `FT.CREATE idx ON JSON SCHEMA $.v AS v ${VECTOR} $.n AS n NUMERIC $.g AS g TAG $.t AS t TEXT`,
    `JSON.SET k $ {"v":[1.0,0.12345678],"n":20260201.50,"t":"word"}`,
  );
  const content = async (...names) =>
    (await client.call("FT.SEARCH", "idx", "*=>[KNN 1 @v $q]", ...PARAMS, "RETURN", names.length, ...names))[2];
  expect(await content("n", "v")).toEqual(["n", printed, "v", "[1,0.123457]"]);
  expect(await content("n", "t")).toEqual(["n", "20260201.50", "t", "word"]);
  expect(await content("n", "g")).toEqual(["n", "20260201.50"]);
});

test("a parameter after AS must exist, but does not name the distance", async () => {
  const { client } = await startWith("valkey", `FT.CREATE idx SCHEMA v ${VECTOR}`, "HSET k v 12345678");
  const search = (...params) => client.call("FT.SEARCH", "idx", "*=>[KNN 1 @v $q AS $d]", ...PARAMS, ...params);
  expect(await search("PARAMS", 2, "d", "distance")).toEqual([1, "k", ["$d", "0", "v", "12345678"]]);
  expect(await search()).toEqual({ "-": expect.stringContaining("Parameter d not found.") });
});

test("a JSON path without $ finds no string, and is warned of", async () => {
  const { client, server } = await startWith(
    "valkey",
    "FT.CREATE idx ON JSON SCHEMA name TAG list TAG",
    `JSON.SET k $ {"name":"ann","list":["solo"]}`,
  );
  expect([await keysOf(client, "@name:{ann}"), await keysOf(client, "@list:{solo}")]).toEqual([[], ["k"]]);
  expect(server.warnings.map(({ code }) => code)).toEqual(["value-not-indexed"]);
});

test("several JSON strings are indexed without their escapes", async () => {
  const { client } = await startWith(
    "valkey",
    "FT.CREATE idx ON JSON SCHEMA $.t[*] AS t TEXT",
    String.raw`JSON.SET k $ {"t":["one\nyonder","two"]}`,
  );
  expect(await keysOf(client, "yonder two")).toEqual(["k"]);
});

test("a group that follows an opening group joins it", async () => {
  const { client } = await startWith("valkey", "FT.CREATE idx SCHEMA t TEXT", "HSET k t w,x,y,z");
  expect(await keysOf(client, "(w x) (y z)", "SLOP", 0, "INORDER")).toEqual(["k"]);
});

test("FT.AGGREGATE reports a bad query before a bad clause", async () => {
  const { client } = await startWith("valkey-1.2", "FT.CREATE idx SCHEMA n NUMERIC");
  expect(await client.run("FT.AGGREGATE idx * GROUPBY 0")).toEqual({ "-": "Invalid query string syntax" });
});

test("FT.INFO gives the default score as a double under RESP3", async () => {
  const { client } = await startWith("valkey", "FT.CREATE idx SCORE 0.5 SCHEMA n NUMERIC", "HELLO 3");
  expect((await client.run("FT.INFO idx"))[3]).toContainEqual({ ",": "0.5" });
});

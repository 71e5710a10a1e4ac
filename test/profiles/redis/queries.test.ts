import { expect, test } from "vitest";
import { fc } from "../../support/properties.js";
import { floats, startIndexed } from "./support.js";

const SCHEMA =
  "SCHEMA t TEXT u TEXT g TAG INDEXMISSING INDEXEMPTY n NUMERIC p GEO v VECTOR HNSW 6 TYPE FLOAT32 DIM 2 DISTANCE_METRIC L2";
const KEYS = {
  a: { t: "red quick fox", u: "den", g: "x,y z", n: 1, p: "10,50", v: floats(0, 0) },
  b: { t: "fox red", u: "wood", g: "", n: 2, p: "10,51", v: floats(0, 2) },
  c: { t: "grey wolf", u: "red", n: 3 },
};

test("slop counts the words between, and order is kept only on request", async () => {
  const { find } = await startIndexed(SCHEMA, KEYS);
  expect(await find("red fox", "SLOP", 0)).toEqual(["b"]);
  expect(await find("red fox", "SLOP", 1, "SORTBY", "n")).toEqual(["a", "b"]);
  expect(await find("red fox", "INORDER")).toEqual(["a"]);
  expect(await find("(red fox)=>{$slop: 0; $inorder: true}")).toEqual([]);
  expect(await find("red fox @n:[1 1]", "SLOP", 1)).toEqual(["a"]);
});

test.each([
  ["@t|u:red", ["a", "b", "c"]],
  ["@t:(red -quick)", ["b"]],
  ["w'?ol*'", ["c"]],
  ["*uic*", ["a"]],
  ["@g:{y z}", ["a"]],
  ['@g:{""}', ["b"]],
  ["@g:{w'y?z'}", ["a"]],
  ["ismissing(@g)", ["c"]],
  ["-ismissing(@g) @n>1", ["b"]],
  ["@n<=$two", ["a", "b"]],
  ["@n:[($two +inf]", ["c"]],
  ["@n:[-$two $two]", ["a", "b"]],
  ["$word | @n==3", ["a", "c"]],
  ["@p:[10 50 112 km]", ["a", "b"]],
  ["@p:[10 50 111 km]", ["a"]],
  ["@v:[VECTOR_RANGE 1 $q] | wolf", ["a", "c"]],
  ["(fox -den)=>[KNN 5 @v $q EF_RUNTIME 9]", ["b"]],
  ["@nope:x", "Unknown field at offset 0 near nope"],
  ["red @n:x", "Expected a TEXT field at offset 4 near n"],
  ["red )", "Syntax error at offset 4 near red"],
  ["$missing", "No such parameter `missing`"],
  ["ismissing(@n)", expect.stringContaining("INDEXMISSING")],
  ['@t:""', expect.stringContaining("INDEXEMPTY")],
  ["red=>{$weight: -1}", "Invalid value (-1) for `weight`"],
  ["@p:[10 50 1 parsec]", "Invalid GeoFilter unit"],
  ["*=>[KNN 1 @v $q AS n]", "Property `n` already exists in schema"],
])("%s", async (query, expected) => {
  const { find } = await startIndexed(SCHEMA, KEYS);
  expect(await find(query, "PARAMS", 6, "two", 2, "word", "DEN", "q", floats(0, 0), "SORTBY", "n")).toEqual(expected);
});

test("dialect 1 binds | tighter than a space, and passes over unknown fields", async () => {
  const { find } = await startIndexed(SCHEMA, KEYS);
  expect(await find("@n:[3 3] red | wood", "DIALECT", 1)).toEqual(["c"]);
  expect(await find("@n:[3 3] red | wood", "SORTBY", "n")).toEqual(["b", "c"]);
  expect(await find("wolf @nope:{x}", "DIALECT", 1)).toEqual(["c"]);
  expect(await find("*=>[KNN 1 @v $q]", "DIALECT", 1)).toMatch(/^Syntax error at offset 1/);
});

test("a rewritten key goes to the end of its ties", async () => {
  const { client, find } = await startIndexed(SCHEMA, KEYS);
  await client.run("HSET a other 1");
  expect(await find("@n:[1 3]")).toEqual(["b", "c", "a"]);
});

test("highlights follow stems and synonyms, and summaries keep the best fragments", async () => {
  const body = `Running shoes ${"and so on ".repeat(9)}with sneakers, for all.`;
  const { client, search } = await startIndexed("SCHEMA t TEXT u TEXT", { a: { t: "The runs", u: body } });
  await client.run("FT.SYNUPDATE idx feet trainers sneakers");
  expect(
    await search("run trainers", "RETURN", 2, "t", "u", "HIGHLIGHT", "SUMMARIZE", "FIELDS", 1, "u", "LEN", 4),
  ).toEqual([
    1,
    "a",
    ["u", "<b>Running</b> shoes and... so on with <b>sneakers</b>, for all... ", "t", "The <b>runs</b>"],
  ]);
});

test.each([
  ["FLOAT64", Buffer.from(Float64Array.of(1.5, -2).buffer), "6.25"],
  ["FLOAT16", Buffer.from(Uint16Array.of(0x3e00, 0xc000).buffer), "6.25"],
  ["BFLOAT16", Buffer.from(Uint16Array.of(0x3fc0, 0xc000).buffer), "6.25"],
  ["INT8", Buffer.of(3, 0xfc), "25"],
  ["UINT8", Buffer.of(0, 200), "40000"],
])("vectors of %s", async (type, v, distance) => {
  const { search } = await startIndexed(`SCHEMA v VECTOR FLAT 6 TYPE ${type} DIM 2 DISTANCE_METRIC L2`, { a: { v } });
  const origin = Buffer.alloc(v.length);
  expect(await search("*=>[KNN 1 @v $q AS d]", "PARAMS", 2, "q", origin, "RETURN", 1, "d")).toEqual([
    1,
    "a",
    ["d", distance],
  ]);
});

test("nesting and length are limited, and a slow query times out", async () => {
  const words = Array.from({ length: 3000 }, (_, at) => `w${at}`).join(" ");
  const { client, find } = await startIndexed(SCHEMA, { a: { t: words } });
  for (const query of ["(".repeat(9999), "-".repeat(9999)])
    for (const dialect of [1, 2]) expect(await find(query, "DIALECT", dialect)).toMatch(/^Parser stack overflow/);
  const nested = (depth: number): string => `${"(y|".repeat(depth)}w1${")".repeat(depth)}`;
  expect(await find(nested(32), "DIALECT", 1)).toEqual(["a"]);
  expect(await find(nested(33), "DIALECT", 1)).toMatch(/^Syntax error at offset/);
  expect(await find("x ".repeat(200_000))).toMatch(/does not support queries of more than/);
  const slow = "*zz* | ".repeat(5000) + "w1";
  expect(await find(slow, "TIMEOUT", 1)).toEqual([]);
  await client.run("FT.CONFIG SET ON_TIMEOUT FAIL");
  expect(await find(slow, "TIMEOUT", 1)).toBe("Timeout limit was reached");
});

test("an aggregation that runs out of time gives its first rows and no groups, but a cursor loses none", async () => {
  const { server, client } = await startIndexed(SCHEMA, {});
  await client.call("EVAL", "for n = 1, 3000 do redis.call('HSET', n, 't', 'fox') end", 0);
  const steps = Array.from({ length: 100 }, () => ["APPLY", "upper(@t)", "AS", "t"]).flat();
  const aggregate = (...more: (string | number)[]): Promise<unknown> =>
    client.call("FT.AGGREGATE", "idx", "*", "LOAD", 1, "t", ...steps, ...more, "TIMEOUT", 2);
  expect(await aggregate("WITHCURSOR", "COUNT", 5000)).toHaveProperty("0.length", 3001);
  expect(await aggregate()).toSatisfy((reply: unknown[]) => reply.length <= 100);
  expect(await aggregate("GROUPBY", 1, "@t")).toHaveLength(1);
  expect(server.warnings).toContainEqual(expect.objectContaining({ code: "partial-results" }));
});

test("after any writes an index has the matches and frequencies of one that is built afresh", async () => {
  const { client } = await startIndexed(SCHEMA);
  const text = fc
    .array(fc.constantFrom("run", "runs", "fox", "red", "the"), { maxLength: 4 })
    .map((words) => words.join(" "));
  const key = fc.constantFrom("a", "b", "c", "d");
  const write = fc.oneof(
    fc.tuple(fc.constant("HSET"), key, fc.constantFrom("t", "u", "g"), text),
    fc.tuple(fc.constant("HSET"), key, fc.constant("n"), fc.constantFrom("1", "2", "unfit")),
    fc.tuple(fc.constant("HSET"), key, fc.constant("p"), fc.constantFrom("10,50", "10,51")),
    fc.tuple(fc.constant("HDEL"), key, fc.constantFrom("t", "g", "n", "p")),
    fc.tuple(fc.constant("DEL"), key),
  );
  const answer = async (index: string, query: string) => {
    const [, ...hits] = await client.call(
      "FT.SEARCH",
      index,
      query,
      "NOCONTENT",
      "WITHSCORES",
      "SCORER",
      "DISMAX",
      "DIALECT",
      2,
    );
    return Object.fromEntries(hits.flatMap((hit, at) => (at % 2 === 0 ? [[hit, hits[at + 1]]] : [])));
  };
  for (const writes of fc.sample(fc.array(write, { minLength: 5 }), 60)) {
    await Promise.all(writes.map((command) => client.call(...command)));
    await client.run(`FT.CREATE fresh ${SCHEMA}`);
    for (const query of [
      "*",
      "running",
      '"runs" -red',
      '"red fox"',
      "fo* | @g:{run}",
      "@n:[2 2]",
      "@p:[10 50 1 km]",
      "ismissing(@g)",
    ])
      expect(await answer("idx", query)).toEqual(await answer("fresh", query));
    await client.run("FT.DROPINDEX fresh");
  }
});

test("a phrase spans two fields after the first has changed in length, or has gone", async () => {
  const { server, find } = await startIndexed("SCHEMA head TEXT title TEXT body TEXT", {
    k: { head: "old", title: "red fox", body: "runs far" },
  });
  await server.call("HSET", "k", "title", "quick little red fox");
  expect(await find('"fox runs"')).toEqual(["k"]);
  expect(await find('"little far"')).toEqual([]);
  await server.call("HDEL", "k", "title");
  expect(await find('"old runs"')).toEqual(["k"]);
});

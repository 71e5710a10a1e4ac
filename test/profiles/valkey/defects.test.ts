import { describe, expect, test } from "vitest";
import { splitArguments } from "../../../src/protocol/inline.js";
import { startEmulator } from "../../support/emulator.js";

const schema = (algorithm = "HNSW") =>
  `FT.CREATE idx SCHEMA t TEXT u TEXT g TAG n NUMERIC m AS size NUMERIC v VECTOR ${algorithm} 6 TYPE FLOAT32 DIM 1 DISTANCE_METRIC L2`;
const KEYS = [
  'HSET a t "red wine from spain" g Red n 1 m 30 v aaaa',
  'HSET b t "running dogs" g blue n 2 m 20 v baaa',
  'HSET c t red u "old red wine" g blue n 3 m 10 v caaa',
];
const knn = (filter) => `FT.SEARCH idx "${filter}=>[KNN 3 @v $q]" PARAMS 2 q aaaa NOCONTENT`;
const row = (n) => [{ "+": "n" }, n];

/** The last reply, and the codes of all warnings. */
async function play(defects, lines) {
  const { server, client } = await startEmulator({ defects });
  let reply;
  for (const line of lines) reply = await client.call(...splitArguments(line));
  return { reply, codes: server.warnings.map(({ code }) => code) };
}

const on = (...lines) => [schema(), ...KEYS, ...lines];

// The last column has the replies of the real server.
describe.each([
  ["stem-variants-lost", on('FT.SEARCH idx "run -cats" NOCONTENT'), [1, "b"], [0]],
  ["stem-variants-lost", [schema("FLAT"), ...KEYS, knn("run")], [1, "b"], [0]],
  ["phrase-swallows-next-term", on(`FT.SEARCH idx '"red wine" spain' NOCONTENT`), [1, "a"], [0]],
  ["proximity-greedy", on('FT.SEARCH idx "red wine @n:[3 3]" NOCONTENT INORDER'), [1, "c"], [0]],
  ["sort-ignored", on('FT.SEARCH idx "@n:[1 2]" NOCONTENT SORTBY n DESC'), [2, "b", "a"], [2, "a", "b"]],
  ["stale-hit-after-overwrite", on("SET a plain", "FT.SEARCH idx spain"), [0], [1, "a", []]],
  ["flush-keeps-index", ["SELECT 1", ...on("FLUSHALL", "FT._LIST")], [], [{ "+": "idx" }]],
  ["knn-ignores-text", on(knn("(wine @g:{blue})")), [1, "c"], [2, "b", "c"]],
  ["tag-lost-on-case-change", on("HSET a g red", "FT.SEARCH idx @g:{red} NOCONTENT"), [1, "a"], [0]],
  [
    "offset-applied-twice",
    on('FT.AGGREGATE idx "@n:[1 3]" LOAD 1 n LIMIT 1 2'),
    [2, row("2"), row("3")],
    [1, row("3")],
  ],
])("%s", (code, lines, documented, real) => {
  test.each([
    ["documented", documented],
    ["copy", real],
  ])("gives its answer under %s, and warns", async (defects, reply) => {
    expect(await play(defects, lines)).toEqual({ reply, codes: expect.arrayContaining([code]) });
  });
});

test.each([
  [`FT.SEARCH idx '("red wine") spain' NOCONTENT`, [1, "a"]],
  ['FT.SEARCH idx "run @g:{blue}" NOCONTENT', [1, "b"]],
  [knn("((wine | wine) @g:{blue})"), [1, "c"]],
  ['FT.SEARCH idx "@n:[1 2]" SORTBY size RETURN 1 n', [2, "b", ["n", "2"], "a", ["n", "1"]]],
])("%s meets no defect", async (line, reply) => {
  expect(await play("copy", on(line))).toEqual({ reply, codes: [] });
});

test("a reset drops the indexes that FLUSHALL would keep", async () => {
  const { server, client } = await startEmulator({ defects: "copy" });
  for (const line of ["SELECT 1", schema()]) await client.run(line);
  await server.reset();
  expect(await client.run("FT._LIST")).toEqual([]);
});

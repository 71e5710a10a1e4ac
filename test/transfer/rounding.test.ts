import { expect, test } from "vitest";
import { compare } from "../../src/transfer/compare.js";

const page = (hits: string) => {
  const pairs = hits.split(" ").map((hit) => hit.split("="));
  return [pairs.length, ...pairs.flatMap(([key, distance]) => [key, ["__v_score", distance]])];
};

test.each([
  ["FLAT L2", "a=17.3046875 b=18.25", "a=17.3046894073 b=18.2499980927", "agrees"],
  ["FLAT L2", "a=17.3046875 b=18.25", "a=17.31 b=18.25", "differs"],
  ["FLAT L2", "a=0.0000001", "a=0.0000002", "differs"],
  ["FLAT COSINE", "a=0", "a=1.19209289551e-07", "agrees"],
  ["FLAT L2", "a=1 b=1.0000001 c=2", "b=1 a=1.0000001 c=2", "agrees"],
  ["FLAT L2", "a=1 b=2 c=3", "b=1 a=2 c=3", "differs"],
  ["FLAT L2", "a=1 b=2", "a=1 c=2.0000002", "pages cut from an undefined order"],
  ["FLAT L2", "a=1 b=2", "c=1 b=2", "differs"],
  ["FLAT L2", "a=1 b=2 c=3", "a=1 c=3 d=4", "differs"],
  ["HNSW L2", "a=1 b=2 c=3", "a=1 c=3 d=4", "approximate results of HNSW"],
  ["HNSW L2", "a=1 b=2 c=3", "a=1 c=3.5 d=4", "differs"],
  ["HNSW L2", "a=1 b=2 c=3", "a=1 b=2.5 c=3", "differs"],
  ["HNSW L2", "a=1 b=2 c=3", "a=1 x=2 c=3", "differs"],
])("under %s, %s against %s: %s", (field, ours, theirs, verdict) => {
  const [algorithm, metric] = field.split(" ");
  const create = `FT.CREATE i SCHEMA v VECTOR ${algorithm} 6 TYPE FLOAT32 DIM 128 DISTANCE_METRIC ${metric}`.split(" ");
  const words = ["FT.SEARCH", "i", "*=>[KNN 3 @v $q]"];
  expect(compare(words, page(ours), page(theirs), "valkey", new Map([["i", create]]))).toBe(verdict);
});

test("scores are compared within rounding in Redis's maps too", () => {
  const reply = (...hits: [string, string][]) => ({
    "%": ["total_results", 2, "results", hits.map(([id, score]) => ({ "%": ["id", id, "score", { ",": score }] }))],
  });
  const judge = (theirs) =>
    compare(["FT.SEARCH", "i", "q", "WITHSCORES"], reply(["a", "0.5"], ["b", "0.5"]), theirs, "redis");
  expect(judge(reply(["b", "0.50000001"], ["a", "0.5"]))).toBe("agrees");
  expect(judge(reply(["a", "0.6"], ["b", "0.5"]))).toBe("differs");
});

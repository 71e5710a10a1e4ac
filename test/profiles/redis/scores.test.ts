// The expected scores and explanations are those that Redis 8.0.2 gave.
import { expect, test } from "vitest";
import { Ages } from "../../../src/profiles/redis/indexing/ages.js";
import { logarithm } from "../../../src/profiles/redis/query/logarithm.js";
import { startIndexed } from "./support.js";

async function startShop() {
  const started = await startIndexed("SCHEMA t TEXT g TAG", {
    a: { t: "running shoes", g: "x" },
    b: { t: "running late" },
    c: { t: "running shoes", g: "x,y" },
    d: { t: "red shoes" },
    e: { t: "running shoes" },
    f: { t: "running shoes" },
    g: { t: "boots", g: "z" },
  });
  return { ...started, scored: (query: string, ...options) => started.find(query, "WITHSCORES", ...options) };
}

test("equal documents score differently in a conjunction, by what was written before them", async () => {
  const { scored } = await startShop();
  const [whole, partial] = ["1.453048610232628", "1.0897864576744711"];
  expect(await scored("running shoes")).toEqual(["a", whole, "f", whole, "c", partial, "e", partial]);
});

test("a logarithm is rounded as in C, and equal scores go by age", async () => {
  const { scored } = await startShop();
  expect(await scored("@g:{x}")).toEqual(["a", "1.1276648667215108", "c", "1.1276648667215108"]);
  for (const float of [1, 1.5, 2, 1000, 2 ** 62]) expect(logarithm(float)).toBeCloseTo(Math.log(float), 13);
});

test("scorers take their options", async () => {
  const { scored, client } = await startShop();
  expect(await scored("late", "SCORER", "BM25STD.TANH", "BM25STD_TANH_FACTOR", 3)).toEqual([
    "b",
    "0.49372085966801305",
  ]);
  expect(await scored("late", "SCORER", "BM25STD.NORM")).toMatch(/^Scorer BM25STD.NORM is unavailable/);
  await client.run("CONFIG SET search-enable-unstable-features yes");
  expect(await scored("late|boots", "SCORER", "BM25STD.NORM")).toEqual(["g", "1", "b", "0.39322033711323556"]);
});

test("EXPLAINSCORE shows the parts of a score", async () => {
  const { scored } = await startShop();
  const parts = ["(TFIDF 3.00 = Weight 1.00 * TF 1 * IDF 3.00)", "(TFIDF 0.00 = Weight 1.00 * Frequency 0)"];
  const sum = [{ "+": "(Weight 1.00 * total children TFIDF 3.00)" }, parts.map((line) => ({ "+": line }))];
  expect(await scored("red -late", "EXPLAINSCORE", "SCORER", "TFIDF")).toEqual([
    "d",
    ["3", [{ "+": "Final TFIDF : words TFIDF 3.00 * document score 1.00 / norm 1 / slop 1" }, [sum]]],
  ]);
});

test("a rewritten document counts again, until enough garbage has waited long enough", async () => {
  const { scored, client, server } = await startShop();
  const rarity = async () => /IDF (\S+)/.exec(JSON.stringify(await scored("late", "EXPLAINSCORE")))[1];
  expect(await scored("late")).toEqual(["b", "1.6229059941055783"]);
  await client.run("HSET b g z");
  expect(await scored("late")).toEqual(["b", "1.1957625306780022"]);
  server.clock.advance(30_000);
  expect(await rarity()).toBe("1.16");
  await Promise.all(Array.from({ length: 100 }, () => client.run("HSET d g z")));
  expect(await rarity()).toBe("1.16");
  server.clock.advance(30_000);
  expect(await rarity()).toBe("1.67");
});

test("words and stems are still found after those out of use have been dropped", async () => {
  const { client, find } = await startIndexed("SCHEMA t TEXT WITHSUFFIXTRIE", { kept: { t: "running" } });
  for (let round = 0; round < 6; round++)
    await client.call("HSET", "k", "t", Array.from({ length: 3000 }, (_, at) => `r${round}w${at}ings`).join(" "));
  for (const [query, keys] of Object.entries({
    runs: ["kept"],
    "*ning": ["kept"],
    r5w7ing: ["k"],
    "r0*": [],
    "*5w7ings": ["k"],
  }))
    expect(await find(query), query).toEqual(keys);
});

test("ranks keep the order of writes and their gaps, however many there are", () => {
  const ages = new Ages({ idLimit: 4, isLive: () => true });
  for (const doc of [0, 1, 2, 3, 1]) ages.renew(doc);
  for (let write = 0; write < 20_000; write++) ages.renew(1);
  expect([...ages.inOrder(Int32Array.of(0, 1, 2, 3))]).toEqual([0, 2, 3, 1]);
  expect([0, 2, 3].map((doc) => ages.ranks.get(doc))).toEqual([1, 3, 4]);
  expect(ages.lastRank).toBeLessThan(5000);
});

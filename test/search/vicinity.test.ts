import { expect, test } from "vitest";
import { seededRandom } from "../../src/base/random.js";
import { Postings } from "../../src/search/postings.js";
import { sieve } from "../../src/search/query/vicinity.js";
import { startEmulator } from "../support/emulator.js";
import { fc, SEED } from "../support/properties.js";
import { keysOf } from "./support.js";

const DOCS = 12;
const occurrences = fc.array(fc.tuple(fc.nat(DOCS - 1), fc.nat(300)), { maxLength: 40, size: "max" });

function runOf(entries) {
  const postings = new Postings();
  for (const [doc, position] of entries.toSorted((a, b) => a[1] - b[1])) postings.add(0, doc, position);
  return postings.run(0);
}

test("the sieve keeps each document that has two words at the gap, and none that lacks one", () => {
  const words = fc.array(occurrences, { minLength: 1, maxLength: 2 });
  fc.assert(
    fc.property(words, words, fc.integer({ min: -40, max: 3 }), fc.nat(80), (few, many, least, width) => {
      const docsWith = (test) =>
        few
          .flat()
          .flatMap(([doc, at]) => (many.flat().some((other) => other[0] === doc && test(other[1] - at)) ? [doc] : []));
      const kept = [...sieve(few.map(runOf), many.map(runOf), { least, most: least + width }, DOCS)];
      expect(new Set(kept).size).toBe(kept.length);
      expect(kept).toEqual(expect.arrayContaining(docsWith((gap) => gap >= least && gap <= least + width)));
      expect(docsWith(() => true)).toEqual(expect.arrayContaining(kept));
    }),
    { numRuns: 500 },
  );
});

test("the sieve drops a document whose words lie far apart", () => {
  const [few, many] = [
    runOf([
      [0, 5],
      [1, 5],
    ]),
    runOf([
      [0, 6],
      [1, 20],
    ]),
  ];
  expect([...sieve([few], [many], { least: 0, most: 2 }, DOCS)]).toEqual([0]);
});

test.each(["valkey", "redis"])(
  "%s finds the phrases and near words of long texts that a scan finds",
  async (compat) => {
    const { server, client } = await startEmulator({ compat });
    const random = seededRandom(SEED);
    const texts = Array.from({ length: 40 }, () => Array.from({ length: 150 }, () => `w${Math.floor(random() * 30)}`));
    await server.call("FT.CREATE", "idx", "SCHEMA", "title", "TEXT", "body", "TEXT");
    for (const [key, words] of texts.entries())
      await server.call("HSET", key, "title", "long text", "body", words.join(" "));

    const choices = (text, [word, ...others]) =>
      word ? text.flatMap((one, at) => (one === word ? choices(text, others).map((rest) => [at, ...rest]) : [])) : [[]];
    const scan = (words, slop, inOrder) => {
      const fits = (places) =>
        Math.max(...places) - Math.min(...places) < slop + words.length &&
        (!inOrder || places.every((place, at) => at === 0 || place > places[at - 1]));
      return texts
        .flatMap((text, key) => (choices(text, words).some(fits) ? `${key}` : []))
        .sort((a, b) => a.localeCompare(b));
    };
    for (const words of [
      ["w1", "w2"],
      ["w2", "w1"],
      ["w3", "w4", "w5"],
      ["w8", "w7", "w6"],
    ]) {
      const query = words.join(" ");
      expect(await keysOf(client, `"${query}"`, "DIALECT", 2)).toEqual(scan(words, 0, true));
      for (const slop of [0, 3, 14]) {
        expect(await keysOf(client, query, "SLOP", slop, "INORDER")).toEqual(scan(words, slop, true));
        expect(await keysOf(client, query, "SLOP", slop)).toEqual(scan(words, slop, false));
      }
    }
  },
);

test("unsorted hits come in the same order with a sieve as without", async () => {
  const { server, client } = await startEmulator();
  await server.call("FT.CREATE", "idx", "SCHEMA", "t", "TEXT");
  const firstPage = async () => (await client.call("FT.SEARCH", "idx", "red cat", "SLOP", 0, "NOCONTENT")).slice(1);
  const write = (key) => server.call("HSET", key, "t", key % 2 ? "red cat" : "red x x cat x red cats");
  for (let key = 0; key < 10; key++) await write(key);
  const unsieved = await firstPage();
  for (let key = 10; key < 70; key++) await write(key);
  expect(await firstPage()).toEqual(unsieved);
});

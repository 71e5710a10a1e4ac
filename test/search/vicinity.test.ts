import { expect, test } from "vitest";
import { Postings } from "../../src/search/postings.js";
import { sieve } from "../../src/search/query/vicinity.js";
import { fc } from "../support/properties.js";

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

import { expect, test } from "vitest";
import { Postings } from "../../src/search/postings.js";
import { pageByNumber } from "../../src/search/query/ordering.js";
import { PositionReader, Positions } from "../../src/search/query/positions.js";
import { Fragments } from "../../src/search/text/fragments.js";
import { fc } from "../support/properties.js";

test("postings are in order whenever they are read, however they were written", () => {
  const action = fc.constantFrom(...Array(30).fill("write"), ...Array(9).fill("remove"), "read");
  const step = fc.tuple(action, fc.nat(1), fc.nat(60), fc.integer({ min: 1, max: 3 }));
  fc.assert(
    fc.property(fc.array(step, { maxLength: 600, size: "max" }), (steps) => {
      const postings = new Postings();
      const model = [new Map(), new Map()];
      function check(term) {
        const { items, start, end } = postings.run(term * 40);
        const offset = postings.run(term * 40).positionOffset;
        const found = Array.from(items.subarray(start, end), (doc, at) => [doc, items[start + at + offset]]);
        expect(found).toEqual([...model[term].values()].flat().sort((a, b) => a[0] - b[0]));
      }
      for (const [nth, [action, term, doc, count]] of steps.entries()) {
        if (action === "read") check(term);
        if (model[term].delete(doc)) postings.remove(term * 40, doc);
        if (action !== "write") continue;
        model[term].set(
          doc,
          Array.from({ length: count }, (_, at) => [doc, nth + at]),
        );
        for (const [, position] of model[term].get(doc)) postings.add(term * 40, doc, position);
      }
      [0, 1].forEach(check);
    }),
    { numRuns: 50 },
  );
});

test("postings that are rewritten and never read do not grow", () => {
  const postings = new Postings();
  for (let round = 0; round < 10_000; round++) {
    postings.remove(0, round % 10);
    postings.add(0, round % 10, 0);
  }
  expect(postings.run(0).positionOffset).toBeLessThanOrEqual(16);
});

test("trigrams lead to every term that contains a fragment, or ends in it", () => {
  const terms = Array.from({ length: 3000 }, (_, id) => (id * 7919).toString(5));
  const fragments = new Fragments((id) => terms[id]);
  terms.forEach((_, id) => fragments.add(id));
  fc.assert(
    fc.property(fc.stringMatching(/^[0-4]{1,6}$/), fc.boolean(), (fragment, atEnd) => {
      const fits = (term) => (atEnd ? term.endsWith(fragment) : term.includes(fragment));
      const candidates = [];
      fragments.visitCandidates(fragment, atEnd, (id) => candidates.push(terms[id]) > 0);
      expect(candidates.filter(fits)).toEqual(terms.filter(fits));
      expect(candidates.length).toBeLessThanOrEqual(terms.length / (fragment.length >= 3 ? 4 : 1));
    }),
  );
});

test("a page by number is a part of the whole order", () => {
  const sign = fc.constantFrom(1, -1);
  const keyLists = fc.array(fc.constantFrom(NaN, -Infinity, 0, 1, 2.5, Infinity), { size: "medium" });
  fc.assert(
    fc.property(keyLists, fc.nat(8), fc.nat(8), sign, sign, (keys, offset, count, keySign, tieSign) => {
      const docs = Int32Array.from(keys.keys());
      const ties = keys.map((_, doc) => (doc * 37) % 1009);
      const order = (a, b) =>
        isNaN(keys[a]) - isNaN(keys[b]) || keySign * (keys[a] - keys[b]) || tieSign * (ties[a] - ties[b]);
      const page = pageByNumber(docs, { offset, count }, { keys: Float64Array.from(keys), ties, keySign, tieSign });
      expect(page).toEqual([...docs].sort(order).slice(offset, offset + count));
    }),
  );
});

test("a cursor finds any document after any other", () => {
  const postings = new Postings();
  const positionsIn = (doc) => (doc % 7 < 4 ? [doc, doc + 1].slice(doc % 2) : []);
  for (let doc = 0; doc < 3000; doc++) for (const position of positionsIn(doc)) postings.add(0, doc, position);
  fc.assert(
    fc.property(fc.array(fc.nat(3010)), (docs) => {
      const reader = new PositionReader(postings, [0]);
      for (const doc of docs) {
        const positions = new Positions();
        reader.read(doc, positions);
        expect(positions.toArray()).toEqual(doc < 3000 ? positionsIn(doc) : []);
      }
    }),
  );
});

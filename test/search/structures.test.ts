import { expect, test } from "vitest";
import { runOf, viewOf } from "../../src/base/int-lists.js";
import { seededRandom } from "../../src/base/random.js";
import { OrderedValues } from "../../src/search/numeric/ordered-values.js";
import {
  gather,
  intersect,
  intersectPostings,
  listOf,
  reclaimingLists,
  subtract,
} from "../../src/search/query/doc-list.js";
import { arrange } from "../../src/search/query/proximity.js";
import { fc, SEED } from "../support/properties.js";

const ascending = (a, b) => a - b;
const sortedSet = (max, constraints) => fc.uniqueArray(fc.nat(max), constraints).map((ids) => ids.sort(ascending));

test("lists of documents combine as sets do", () => {
  const list = fc.uniqueArray(fc.nat(200), { size: "medium" });
  fc.assert(
    fc.property(list, list, fc.constantFrom(201, 1_000_000), (a, b, idLimit) => {
      const [x, y] = [Int32Array.from(a), Int32Array.from(b)];
      const shared = a.filter((doc) => b.includes(doc));
      expect([...intersect(x, [runOf(y), runOf(y)], idLimit)].sort(ascending)).toEqual(shared.toSorted(ascending));
      expect([...intersectPostings(x.subarray(0, 1), [runOf(y.toSorted())], idLimit)]).toEqual(
        shared.filter((doc) => doc === a[0]),
      );
      expect([...subtract(x, y, idLimit)]).toEqual(a.filter((doc) => !b.includes(doc)));
      const crowded = a.map((doc) => doc % 5);
      expect([...gather([runOf(Int32Array.from(crowded))], idLimit)]).toEqual([...new Set(crowded)]);
      expect([...gather([runOf(x), runOf(y), runOf(x)], idLimit)]).toEqual([...new Set([...a, ...b])]);
    }),
  );
});

test("work that ends takes back no list of work that has paused", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(2), { size: "medium" }), fc.constantFrom(5, 30_000), (turns, length) => {
      let overwritten = false;
      function* fill(mark) {
        const lists = [];
        for (; lists.length <= mark; yield) lists.push(listOf(Array(length).fill(mark)));
        overwritten ||= lists.some((docs) => docs[0] !== mark || docs.at(-1) !== mark);
      }
      const works = [];
      for (const turn of turns) if ((works[turn] ??= reclaimingLists(fill(turn))).next().done) works[turn] = undefined;
      expect(overwritten).toBe(false);
    }),
    { numRuns: 40 },
  );
});

test("ordered values answer ranges while blocks split and merge", () => {
  const random = seededRandom(SEED);
  const below = (limit) => Math.floor(random() * limit);
  const ordered = new OrderedValues();
  const model = new Map();
  for (let step = 0; step < 40_000; step++) {
    const doc = below(2000);
    if (model.has(doc)) ordered.remove(model.get(doc), doc);
    model.delete(doc);
    // It fills and drains by turns.
    if (step % 20_000 < 6000) ordered.insert(model.set(doc, below(40) - 20).get(doc), doc);
    if (step % 100 !== 0) continue;

    const range = {
      min: below(50) - 30,
      max: below(50) - 20,
      excludesMin: random() < 0.5,
      excludesMax: random() < 0.5,
    };
    const inside = (value) =>
      value >= range.min + Number(range.excludesMin) && value <= range.max - Number(range.excludesMax);
    const wanted = [...model].filter(([, value]) => inside(value)).sort((a, b) => a[1] - b[1] || a[0] - b[0]);
    expect(ordered.within(range).flatMap((run) => [...viewOf(run)])).toEqual(wanted.map(([id]) => id));
  }
});

test("words can be arranged exactly if some choice of distinct positions fits", () => {
  const choices = (parts) =>
    parts.reduce((all, part) => all.flatMap((chosen) => part.map((at) => [...chosen, at])), [[]]);
  const parts = fc.array(sortedSet(7, { minLength: 1, maxLength: 3 }), { minLength: 2, maxLength: 5 });
  fc.assert(
    fc.property(parts, fc.nat(3), fc.boolean(), (positions, slop, inOrder) => {
      const fits = (chosen) => {
        const line = inOrder ? chosen : chosen.toSorted(ascending);
        return line.every((at, i) => i === 0 || line[i - 1] < at) && line.at(-1) - line[0] - (line.length - 1) <= slop;
      };
      const spans = positions.map((part) => part.map((at) => ({ start: at, end: at })));
      expect(arrange(spans, { slop, inOrder }, 1).length > 0).toBe(choices(positions).some(fits));
    }),
    { numRuns: 2000 },
  );
});

import { describe, expect, test } from "vitest";
import { fc } from "../../support/properties.js";
import { METRICS, scalarDistance, slotsOf, testIndex, times } from "./model.js";

describe.each(["FLAT", "HNSW"])("%s", (algorithm) => {
  // Small integers make every distance exact, and bring many ties and duplicates.
  const point = fc.array(fc.integer({ min: -2, max: 2 }), { minLength: 3, maxLength: 3 });
  const writes = fc.array(fc.oneof(point, point, fc.nat()), { maxLength: 120, size: "max" });

  test("a small index answers as a sorted list does, through adds and removals", () => {
    fc.assert(
      fc.property(fc.constantFrom("L2", "IP"), writes, point, fc.nat(50), (metric, steps, query, k) => {
        const { index, vectors, add, remove, nearest, exact, blob } = testIndex({ algorithm, metric, dimensions: 3 });
        for (const step of steps) {
          if (Array.isArray(step)) add(step);
          else if (vectors.size > 0) remove([...vectors.keys()][step % vectors.size]);
        }
        const sorted = [...vectors]
          .map(([slot, vector]) => ({ slot, distance: scalarDistance[metric](query, vector) }))
          .sort((a, b) => a.distance - b.distance || a.slot - b.slot);
        const accept = (slot) => slot % 3 === 0;
        const accepted = sorted.filter(({ slot }) => accept(slot)).slice(0, k);

        expect(index.size).toBe(vectors.size);
        expect(nearest(query, k)).toEqual(sorted.slice(0, k));
        expect(nearest(query, k, { accept })).toEqual(accepted);
        expect(exact(query, k, accept)).toEqual(accepted);
        expect(index.within(blob(query), 3)).toEqual(sorted.filter(({ distance }) => distance <= 3));
      }),
    );
  });

  test("slots and memory are given back", () => {
    const { index, fill, remove } = testIndex({ algorithm, dimensions: 8 });
    const slots = fill(400);
    expect(index.memoryBytes).toBeGreaterThan(400 * 8 * 4);
    slots.forEach(remove);
    expect(index.memoryBytes).toBe(0);
    expect(new Set(fill(400))).toEqual(new Set(slots));
  });

  test("a blob of the wrong size or a slot not in use is refused, and changes nothing", () => {
    const { index, add, nearest } = testIndex({ algorithm, dimensions: 2 });
    add([1, 2]);
    expect(() => add([1, 2, 3])).toThrow("vector has the wrong size");
    expect(() => nearest([1], 1)).toThrow("vector has the wrong size");
    expect(() => index.remove(1)).toThrow("vector slot is not in use");
    expect(nearest([1, 2], 5)).toEqual([{ slot: 0, distance: 0 }]);
  });
});

describe.each(["FLOAT32", "FLOAT64"])("sketches of %s vectors", (type) => {
  const EXTREMES = [0, 1e-30, 1e-12, 1e12, 1e25, Infinity, NaN];
  const SHAPES = {
    scattered: (vector) => vector,
    "closer together than a sketch can tell": (vector) => vector.map((x, i) => 1 + i + x * 1e-3),
    "of extreme lengths": (vector, random) => {
      const scale = EXTREMES[Math.floor(random() * 2 * EXTREMES.length)] ?? 1;
      return vector.map((x) => x * scale);
    },
  };
  const cases = METRICS.flatMap((metric) => Object.keys(SHAPES).map((shape) => [metric, shape]));

  test.each(cases)("lose no answer: %s, %s", (metric, shape) => {
    for (const dimensions of [2, 37, 64]) {
      const { index, vectors, add, remove, nearest, exact, blob, random, randomVector } = testIndex({
        type,
        metric,
        dimensions,
      });
      const draw = () => SHAPES[shape](randomVector(), random);
      const slots = times(600, () => add(draw()));
      slots.filter((slot) => slot % 4 === 0).forEach(remove);
      times(150, () => add(draw()));
      for (const query of times(15, draw)) {
        // With room for all, nothing is screened.
        const all = exact(query, vectors.size);
        const expected = all.slice(0, 10);
        expect(nearest(query, 10)).toEqual(expected);
        const radius = expected[9].distance;
        const inside = all.filter(({ distance }) => distance <= radius);
        expect(slotsOf(index.within(blob(query), radius)).join()).toBe(slotsOf(inside).join());
      }
    }
  });
});

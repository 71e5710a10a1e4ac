import { describe, expect, test, vi } from "vitest";
import { METRICS, scalarDistance, testIndex, times } from "./model.js";

const DIMENSIONS = [...times(35, (i) => i + 1), 127, 128, 129, 1536, 32_768];

describe.each([
  ["FLOAT32", 1e-5],
  ["FLOAT64", 1e-12],
])("%s", (type, tolerance) => {
  test.each(METRICS)("%s agrees with a scalar model in any dimension", (metric) => {
    for (const dimensions of DIMENSIONS) {
      const { fill, randomVector, nearest, vectors } = testIndex({ type, metric, dimensions });
      fill(3);
      const query = randomVector();
      const found = nearest(query, 3);
      expect(found).toHaveLength(3);
      for (const { slot, distance } of found) {
        const expected = scalarDistance[metric](query, vectors.get(slot));
        const scale = Math.max(Math.abs(expected), Math.sqrt(dimensions));
        expect(Math.abs(distance - expected) / scale, `${dimensions} dimensions`).toBeLessThan(tolerance);
      }
    }
  });

  test.each(METRICS)("%s keeps every digit where no WebAssembly memory can be had", (metric) => {
    function answer(algorithm) {
      const { fill, remove, randomVector, nearest } = testIndex({ algorithm, type, metric, dimensions: 70 });
      fill(300).slice(0, 50).forEach(remove);
      return nearest(randomVector(), 20);
    }
    const expected = answer("FLAT");
    const instantiate = vi.spyOn(WebAssembly, "Instance").mockImplementation(function () {
      throw new RangeError("WebAssembly.Instance(): Out of memory: Cannot allocate Wasm memory for new instance");
    });
    try {
      expect([answer("FLAT"), answer("HNSW")]).toEqual([expected, expected]);
    } finally {
      instantiate.mockRestore();
    }
  });
});

test("FLOAT32 distances round as those that valkey-search reports", () => {
  const { add, nearest } = testIndex({ metric: "COSINE", dimensions: 2 });
  add([0.226, -0.727]);
  expect(nearest([0.096, -0.321], 1)[0].distance.toPrecision(12)).toBe("0.0000582933425903");
});

test("a zero vector is at cosine distance 1 from everything", () => {
  const { add, nearest } = testIndex({ metric: "COSINE", dimensions: 2 });
  add([0, 0]);
  add([3, 0]);
  expect(nearest([1, 0], 2).map(({ distance }) => distance)).toEqual([0, 1]);
  expect(nearest([0, 0], 2).map(({ distance }) => distance)).toEqual([1, 1]);
});

test("NaN and infinity come last, and NaN is within no radius", () => {
  const { add, nearest, index, blob } = testIndex({ dimensions: 1 });
  for (const x of [Infinity, NaN, 2]) add([x]);
  expect(nearest([0], 3).map(({ distance }) => distance)).toEqual([4, Infinity, NaN]);
  expect(index.within(blob([0]), Infinity).map(({ distance }) => distance)).toEqual([4, Infinity]);
});

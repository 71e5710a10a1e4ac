import { expect, test } from "vitest";
import { METRICS, slotsOf, testIndex, times } from "./model.js";

function graphOf(size, options) {
  const graph = testIndex({ algorithm: "HNSW", dimensions: 16, efRuntime: 50, ...options });
  graph.fill(size);
  return graph;
}

/** The share of the true ten nearest that searches find. */
function recall({ randomVector, nearest, exact }, options = {}) {
  const hits = times(50, randomVector).flatMap((query) => {
    const expected = slotsOf(exact(query, 10, options.accept));
    return slotsOf(nearest(query, 10, options)).filter((slot) => expected.includes(slot));
  });
  return hits.length / 500;
}

test.each(METRICS)(
  "%s keeps its recall and its size while half the vectors are replaced, again and again",
  (metric) => {
    const graph = graphOf(1000, { metric });
    const { memoryBytes } = graph.index;
    expect(recall(graph)).toBeGreaterThan(0.98);
    for (let round = 0; round < 4; round++) {
      const gone = [...graph.vectors.keys()].filter(() => graph.random() < 0.5);
      gone.forEach(graph.remove);
      graph.fill(gone.length);
      expect(recall(graph)).toBeGreaterThan(0.97);
    }
    expect(graph.index.memoryBytes).toBeLessThan(1.2 * memoryBytes);
  },
);

test.each(METRICS)(
  "%s keeps its recall where walks go by sketches, even if those cannot tell the vectors apart",
  (metric) => {
    for (const offset of [0, 30]) {
      const graph = graphOf(0, { metric, dimensions: 96, efRuntime: 100 });
      const randomVector = () => graph.randomVector().map((x, at) => Math.fround(at === 0 ? x + 10 * offset : x));
      times(300, () => graph.add(randomVector()));
      expect(recall({ ...graph, randomVector })).toBeGreaterThan(0.97);
    }
  },
);

test.each(["L2", "COSINE"])("an %s graph that is built by sketches finds its members, and their copies", (metric) => {
  const { add, nearest, randomVector, vectors } = graphOf(0, { metric, dimensions: 96, efConstruction: 40 });
  // The members of the last clusters are too close together for their sketches.
  for (const spread of [0.5, 0.5, 0.001, 0.005]) {
    const centre = randomVector();
    times(150, () => add(randomVector().map((x, i) => Math.fround(centre[i] + spread * x))));
  }
  const copies = times(100, () => add(vectors.get(7)));
  expect(slotsOf(nearest(vectors.get(7), 101))).toEqual([7, ...copies]);
  const lost = times(600, (slot) => slot).filter((slot) => !slotsOf(nearest(vectors.get(slot), 3)).includes(slot));
  expect(lost.length).toBeLessThan(6);
});

test("recall survives the removal of nine vectors in ten", () => {
  const graph = graphOf(3000, { m: 8 });
  [...graph.vectors.keys()].filter((slot) => slot % 10 !== 0).forEach(graph.remove);
  expect(recall(graph)).toBeGreaterThan(0.97);
});

test("M, EF_CONSTRUCTION and EF_RUNTIME each buy recall", () => {
  const modest = { dimensions: 32, m: 4, efConstruction: 4, efRuntime: 10 };
  const graph = graphOf(1500, modest);
  const better = recall(graph) + 0.1;
  expect(recall(graph, { ef: 100 })).toBeGreaterThan(better);
  for (const more of [{ m: 16 }, { efConstruction: 200 }, { efRuntime: 100 }]) {
    expect(recall(graphOf(1500, { ...modest, ...more })), JSON.stringify(more)).toBeGreaterThan(better);
  }
});

test("the same writes give the same answers, whatever is searched for in between", () => {
  const [first, second] = [1, 300].map((searches) => {
    const graph = graphOf(500, { m: 3, efRuntime: 1 });
    times(searches, (slot) => graph.nearest(graph.vectors.get(slot), 1));
    times(200, graph.remove);
    graph.fill(200);
    return times(30, () => graph.nearest(graph.randomVector(), 3));
  });
  expect(first).toEqual(second);
});

test("a filter is applied during the walk, however few pass it", () => {
  const graph = graphOf(3000);
  for (const oneIn of [2, 20, 300]) {
    expect(recall(graph, { accept: (slot) => slot % oneIn === 0 })).toBeGreaterThan(0.98);
  }
  expect(graph.nearest(graph.randomVector(), 10, { accept: () => false })).toEqual([]);
});

test.each([1, 2, 2_000_000])("k vectors are found with M = %i", (m) => {
  const graph = graphOf(300, { m, efConstruction: 1, efRuntime: 1 });
  expect(new Set(slotsOf(graph.nearest(graph.randomVector(), 299))).size).toBe(299);
});

test("equal vectors are all found, hide nothing else, and outlive the first of them", () => {
  const graph = graphOf(300);
  const repeated = graph.randomVector();
  const copies = times(500, () => graph.add(repeated));
  graph.fill(300);
  expect(slotsOf(graph.nearest(repeated, 100))).toEqual(copies.slice(0, 100));
  expect(graph.nearest(repeated, 1, { accept: (slot) => slot % 400 === 399 })).toEqual([{ slot: 399, distance: 0 }]);
  expect(graph.nearest(repeated, 505)).toEqual(graph.exact(repeated, 505));

  copies.slice(0, -2).forEach(graph.remove);
  expect(slotsOf(graph.nearest(repeated, 2))).toEqual(copies.slice(-2));
  expect(recall(graph)).toBeGreaterThan(0.98);
});

test.each(METRICS)("vectors that hold NaN or infinity do not spoil an %s graph", (metric) => {
  const graph = graphOf(0, { metric });
  for (let i = 0; i < 100; i++) {
    graph.add(graph.randomVector().fill(NaN, 0, 1));
    if (metric !== "IP") graph.add(graph.randomVector().fill(Infinity, 0, 1));
    graph.fill(5);
  }
  expect(recall(graph)).toBeGreaterThan(0.97);
});

test("tight clusters that are written one after another can all be reached", () => {
  const { add, nearest, randomVector, vectors } = graphOf(0, { dimensions: 64 });
  for (const centre of times(15, randomVector)) times(300, () => add(randomVector().map((x, i) => x + 20 * centre[i])));
  const sample = times(450, (i) => 10 * i);
  const lost = sample.filter((slot) => nearest(vectors.get(slot), 1)[0].slot !== slot);
  expect(lost.length / sample.length).toBeLessThan(0.02);
});

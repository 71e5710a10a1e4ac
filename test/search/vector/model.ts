import { seededRandom } from "../../../src/base/random.js";
import { createVectorIndex } from "../../../src/search/vector/index.js";
import { SEED } from "../../support/properties.js";

export const METRICS = ["L2", "IP", "COSINE"];

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
export const slotsOf = (neighbours) => neighbours.map(({ slot }) => slot);

const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);

export const scalarDistance = {
  L2: (a, b) => a.reduce((sum, x, i) => sum + (x - b[i]) ** 2, 0),
  IP: (a, b) => 1 - dot(a, b),
  COSINE: (a, b) => 1 - dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)),
};

/** An index that takes arrays of numbers, and remembers what each slot holds. */
export function testIndex(options) {
  const defaults = { algorithm: "FLAT", type: "FLOAT32", metric: "L2", m: 16, efConstruction: 200, efRuntime: 10 };
  const spec = { ...defaults, ...options };
  const index = createVectorIndex(spec);
  const vectors = new Map();
  const random = seededRandom(SEED);
  const Elements = spec.type === "FLOAT32" ? Float32Array : Float64Array;
  const blob = (vector) => Buffer.from(new Elements(vector).buffer).toString("latin1");
  const randomVector = () => times(spec.dimensions, () => Math.fround(random() * 2 - 1));
  const add = (vector) => {
    const slot = index.add(blob(vector));
    vectors.set(slot, vector);
    return slot;
  };
  return {
    index,
    vectors,
    random,
    blob,
    randomVector,
    add,
    fill: (count) => times(count, () => add(randomVector())),
    remove: (slot) => {
      index.remove(slot);
      vectors.delete(slot);
    },
    nearest: (query, k, settings) => index.nearest(blob(query), k, settings),
    /** Goes through every vector, with no graph. */
    exact: (query, k, accept = () => true) => index.nearestAmong(blob(query), k, [...vectors.keys()].filter(accept)),
  };
}

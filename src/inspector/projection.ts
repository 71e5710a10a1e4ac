// Principal components by power iteration. The libraries find all of them, in one piece; we need two, in slices.
import { seededRandom } from "../base/random.js";
import { isPauseDue, type Work } from "../base/slices.js";

const ROUNDS = 24;

type Numbers = ArrayLike<number>;

export interface Projection {
  /** The share of the variance that lies in the plane. */
  readonly variance: number;
  place(vector: Numbers): { x: number; y: number };
}

function dot(a: Numbers, b: Numbers): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

function addTo(sum: Float64Array, vector: Numbers, factor: number): void {
  for (let at = 0; at < sum.length; at++) sum[at] += factor * vector[at];
}

/** The zero vector stays as it is. */
export function unit(vector: Numbers): Float64Array {
  const scaled = new Float64Array(vector.length);
  addTo(scaled, vector, 1 / (Math.sqrt(dot(vector, vector)) || 1));
  return scaled;
}

/** The direction in which centred rows spread most. It is taken out of them, which leaves the next one to be found. */
function* takeAxis(rows: readonly Float64Array[], dimensions: number, random: () => number): Work<Float64Array> {
  let axis: Float64Array = Float64Array.from({ length: dimensions }, () => random() - 0.5);
  for (let round = 0; round < ROUNDS; round++) {
    const next = new Float64Array(dimensions);
    for (const row of rows) {
      addTo(next, row, dot(row, axis));
      if (isPauseDue(2 * dimensions)) yield;
    }
    axis = unit(next);
  }
  for (const row of rows) addTo(row, axis, -dot(row, axis));
  return axis;
}

/** The plane that shows most of how these vectors differ. Up to two dimensions are shown as they are. */
export function* projectionOf(vectors: readonly Numbers[], dimensions: number): Work<Projection> {
  if (dimensions <= 2) return { variance: 1, place: (vector) => ({ x: vector[0], y: vector[1] ?? 0 }) };
  const mean = new Float64Array(dimensions);
  for (const vector of vectors) addTo(mean, vector, 1 / vectors.length);
  function centred(vector: Numbers): Float64Array {
    const row = new Float64Array(vector);
    addTo(row, mean, -1);
    return row;
  }
  yield;
  const rows = vectors.map(centred);
  const spread = (): number => rows.reduce((sum, row) => sum + dot(row, row), 0);
  const whole = spread();
  const random = seededRandom(1);
  const across = yield* takeAxis(rows, dimensions, random);
  // Of vectors on one line only rounding errors are left, which would point anywhere.
  const up = spread() > whole * 1e-12 ? yield* takeAxis(rows, dimensions, random) : new Float64Array(dimensions);
  return {
    variance: whole > 0 ? 1 - spread() / whole : 1,
    place(vector) {
      const row = centred(vector);
      return { x: dot(row, across), y: dot(row, up) };
    },
  };
}

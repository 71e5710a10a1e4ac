// C's trigonometry nearly always gives the nearest double, and V8's is at times one off. That shows where a distance
// is stored with all its digits. These are slower, and give the nearest.
import type { Trigonometry } from "../../../search/geo/point.js";

const FRACTION_BITS = 192n;
const ONE = 2 ** Number(FRACTION_BITS);

const toFixed = (value: number): bigint => BigInt(Math.round(value * ONE));
const toDouble = (fixed: bigint): number => Number(fixed) / ONE;
const times = (a: bigint, b: bigint): bigint => (a * b) >> FRACTION_BITS;

/** Taylor's series from the term of this power on: 1 for the sine, 0 for the cosine. */
function series(angle: number, power: 0n | 1n): bigint {
  const square = times(toFixed(angle), toFixed(angle));
  let sum = 0n;
  for (let term = toFixed(power ? angle : 1), n: bigint = power; term !== 0n; n += 2n) {
    sum += term;
    term = -times(term, square) / ((n + 1n) * (n + 2n));
  }
  return sum;
}

const sine = (angle: number): bigint => series(angle, 1n);
const cosine = (angle: number): bigint => series(angle, 0n);

/** The inverse functions improve V8's answer by one step of Newton's method. */
export const roundedMath: Trigonometry & Pick<Math, "atan2"> = {
  sin: (angle) => toDouble(sine(angle)),
  cos: (angle) => toDouble(cosine(angle)),
  asin(value) {
    const guess = Math.asin(value);
    return guess + toDouble(toFixed(value) - sine(guess)) / Math.cos(guess);
  },
  atan2(y, x) {
    const guess = Math.atan2(y, x);
    const miss = times(toFixed(y), cosine(guess)) - times(toFixed(x), sine(guess));
    return miss === 0n ? guess : guess + toDouble(miss) / Math.hypot(x, y);
  },
};

// ln 2 in two parts. The first is short enough for its multiples to be exact.
const LN2_HEAD = Math.fround(Math.LN2);
const LN2_TAIL = -1.904654299957768e-9;

/** 1/3, 1/5 and so on, from the last. */
const COEFFICIENTS = Array.from({ length: 13 }, (_, nth) => 1 / (2 * nth + 3)).reverse();
/** How far the sum of the lesser terms may be off, as a share of it. */
const DOUBT = 2 ** -50;
const FRACTION_BITS = 100n;
const ONE = 1n << FRACTION_BITS;
const LN2 = inFixedPoint(2);

/**
 * The natural logarithm of a positive 32-bit float, rounded to the nearest as the C library's nearly always is.
 * `Math.log` is off by one in the last place too often for scores that people paste into snapshots.
 */
export function logarithm(float: number): number {
  let exponent = 0;
  let rest = float;
  for (; rest > Math.SQRT2 && rest < Infinity; exponent++) rest /= 2;
  for (; rest < Math.SQRT1_2 && rest > 0; exponent--) rest *= 2;
  // ln x = 2 (s + s³/3 + s⁵/5 + ...) for s = (x - 1) / (x + 1). Only the first term needs more than a double.
  const s = (rest - 1) / (rest + 1);
  const head = Math.fround(s);
  const tail = (rest - 1 - head * (rest + 1)) / (rest + 1);
  let series = 0;
  for (let at = 0; at < COEFFICIENTS.length; at++) series = (series + COEFFICIENTS[at]) * s * s;
  const large = exponent * LN2_HEAD + 2 * head;
  const small = exponent * LN2_TAIL + 2 * (tail + s * series);
  const isCertain = large + small * (1 - DOUBT) === large + small * (1 + DOUBT);
  return isCertain ? large + small : Number(BigInt(exponent) * LN2 + inFixedPoint(rest)) / Number(ONE);
}

/** The same series in integers, for a result that lies too near the middle between two doubles. */
function inFixedPoint(float: number): bigint {
  const x = BigInt(float * Number(ONE));
  const s = ((x - ONE) * ONE) / (x + ONE);
  let sum = 0n;
  const square = (s * s) >> FRACTION_BITS;
  for (let power = s, odd = 1n; power !== 0n; power = (power * square) / ONE, odd += 2n) sum += power / odd;
  return 2n * sum;
}

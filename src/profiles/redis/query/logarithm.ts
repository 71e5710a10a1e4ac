// ln 2 in two parts. The first is short enough for its multiples to be exact.
const LN2_HEAD = Math.fround(Math.LN2);
const LN2_TAIL = -1.904654299957768e-9;

const SERIES_TERMS = 13;

/**
 * The natural logarithm of a positive 32-bit float, rounded to the nearest as the C library's nearly always is.
 * `Math.log` is off by one in the last place too often for scores that people paste into snapshots.
 */
export function logarithm(float: number): number {
  const exponent = Math.round(Math.log2(float));
  const rest = float / 2 ** exponent;
  // ln x = 2 (s + s³/3 + s⁵/5 + ...) for s = (x - 1) / (x + 1). Only the first term needs more than a double.
  const s = (rest - 1) / (rest + 1);
  const head = Math.fround(s);
  const tail = (rest - 1 - head * (rest + 1)) / (rest + 1);
  let series = 0;
  for (let nth = SERIES_TERMS; nth > 0; nth--) series = (series + 1 / (2 * nth + 1)) * s * s;
  return exponent * LN2_HEAD + 2 * head + (exponent * LN2_TAIL + 2 * (tail + s * series));
}

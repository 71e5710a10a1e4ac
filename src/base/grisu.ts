// Florian Loitsch's Grisu2, by which the servers choose the digits of a double. They always read back, but for about
// one number in a thousand they are not the fewest: 934.046132 is printed as 934.0461319999999.

/** The fraction times two to the exponent. */
interface Binary {
  readonly fraction: bigint;
  readonly exponent: number;
}

const HIDDEN_BIT = 2n ** 52n;
const HALF_OF_64_BITS = 2n ** 63n;
/** The algorithm's table has every eighth power of ten, from this one on. */
const FIRST_POWER = -348;
const POWER_STEP = 8;

const bitLength = (value: bigint): number => value.toString(2).length;
const powers = new Map<number, Binary>();
const cell = new DataView(new ArrayBuffer(8));

/** Rounded to 64 bits. */
function powerOfTen(power: number): Binary {
  let found = powers.get(power);
  if (found) return found;
  const whole = 10n ** BigInt(Math.abs(power));
  const exponent = power < 0 ? -63 - bitLength(whole) : bitLength(whole) - 64;
  const doubled = power < 0 ? (2n << BigInt(-exponent)) / whole : (2n * whole) >> BigInt(exponent);
  powers.set(power, (found = { fraction: (doubled + 1n) >> 1n, exponent }));
  return found;
}

/** The power of the table that leaves between 4 and 32 bits before the point. */
function powerFor(exponent: number): number {
  const estimate = Math.trunc(-(exponent + 87) * Math.LOG10E * Math.LN2);
  let power = FIRST_POWER + POWER_STEP * Math.trunc((estimate - FIRST_POWER) / POWER_STEP);
  while (exponent + powerOfTen(power).exponent + 64 < -60) power += POWER_STEP;
  while (exponent + powerOfTen(power).exponent + 64 > -32) power -= POWER_STEP;
  return power;
}

/** The double and the points halfway to its neighbours, as fractions of 64 bits under one exponent. */
function spanOf(value: number): { lower: bigint; middle: bigint; upper: bigint; exponent: number } {
  cell.setFloat64(0, value);
  const biased = cell.getUint16(0) >> 4;
  const fraction = (cell.getBigUint64(0) & (HIDDEN_BIT - 1n)) | (biased > 0 ? HIDDEN_BIT : 0n);
  const shift = biased > 0 ? 11 : 64 - bitLength(fraction);
  const [middle, half] = [fraction << BigInt(shift), 1n << BigInt(shift - 1)];
  const lower = middle - (fraction === HIDDEN_BIT ? half / 2n : half);
  return { lower, middle, upper: middle + half, exponent: Math.max(biased, 1) - 1075 - shift };
}

/** For a finite number above zero: its digits, and the power of ten by which they are to be multiplied. */
export function digitsOf(value: number): [digits: string, power: number] {
  const span = spanOf(value);
  const power = powerFor(span.exponent);
  const factor = powerOfTen(power);
  const scaled = (fraction: bigint): bigint => (fraction * factor.fraction + HALF_OF_64_BITS) >> 64n;
  // The span is narrowed by what that rounding may have cost, which is where the shortest digits can get lost.
  let top = scaled(span.upper) - 1n;
  let width = top - scaled(span.lower) - 1n;
  let distance = top - scaled(span.middle);
  let unit = 1_000_000_000n << BigInt(-(span.exponent + factor.exponent + 64));
  let place = 9;
  for (; top % unit > width; place--) {
    if (place > 0) unit /= 10n;
    else [top, width, distance] = [top * 10n, width * 10n, distance * 10n];
  }
  let digits = top / unit;
  for (let cut = top % unit; width - cut >= unit && 2n * (distance - cut) > unit; cut += unit) digits--;
  return [String(digits), place - power];
}

// The arithmetic of the INCR commands. Their floats are C's 80-bit `long double`, which is why 0.1 and 0.2 make
// 0.3 there; JavaScript has no such type, so it is worked out in exact fractions.
import type { Bytes } from "../../base/bytes.js";
import { refusal } from "../../protocol/errors.js";
import { parseDouble } from "../../base/numbers.js";

export const INT64_MAX = 2n ** 63n - 1n;

export function addInt64(a: bigint, b: bigint): bigint {
  const sum = a + b;
  if (BigInt.asIntN(64, sum) !== sum) throw refusal("increment or decrement would overflow");
  return sum;
}

interface Fraction {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

export type LongDouble = Fraction | "infinite";

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const LONGEST_TEXT = 5119;
const SIGNIFICAND_BITS = 64;
const OVERFLOW_BITS = 16384;
const UNDERFLOW_BITS = -16446;
const PRINTED_DECIMALS = 17;

const abs = (value: bigint): bigint => (value < 0n ? -value : value);

const scaled = ({ numerator, denominator }: Fraction, base: bigint, exponent: number): Fraction =>
  exponent < 0
    ? { numerator, denominator: denominator * base ** BigInt(-exponent) }
    : { numerator: numerator * base ** BigInt(exponent), denominator };

const whole = (numerator: bigint): Fraction => ({ numerator, denominator: 1n });

/** Ties go to the even neighbour. */
function nearestInteger({ numerator, denominator }: Fraction): bigint {
  const quotient = numerator / denominator;
  const twiceRest = 2n * abs(numerator % denominator);
  const away = twiceRest > denominator || (twiceRest === denominator && quotient % 2n !== 0n);
  return away ? quotient + (numerator < 0n ? -1n : 1n) : quotient;
}

/** The least n for which the value's magnitude is below 2^n. */
function bitsOf(value: Fraction): number {
  const estimate = abs(value.numerator).toString(2).length - value.denominator.toString(2).length;
  const { numerator, denominator } = scaled(value, 2n, -estimate);
  return abs(numerator) < denominator ? estimate : estimate + 1;
}

function toLongDouble(exact: Fraction): LongDouble {
  const bits = bitsOf(exact);
  if (bits > OVERFLOW_BITS) return "infinite";
  const shift = SIGNIFICAND_BITS - bits;
  return scaled(whole(nearestInteger(scaled(exact, 2n, shift))), 2n, -shift);
}

function fromDouble(value: number): LongDouble {
  if (!Number.isFinite(value)) return "infinite";
  let exponent = 0;
  for (; !Number.isInteger(value); exponent--) value *= 2;
  return scaled(whole(BigInt(value)), 2n, exponent);
}

export function parseLongDouble(text: Bytes): LongDouble | undefined {
  if (text.length > LONGEST_TEXT) return undefined;
  const parts = DECIMAL.exec(text);
  if (!parts) {
    const value = parseDouble(text);
    return value === undefined ? undefined : fromDouble(value);
  }
  const [, sign, integer, decimals = "", exponent = "0"] = parts;
  const digits = BigInt(sign + integer + decimals);
  if (digits === 0n) return whole(0n);
  // No run of digits brings such an exponent back into range, and its power would take long to compute.
  if (Math.abs(Number(exponent)) > 2 * LONGEST_TEXT) return undefined;
  const exact = scaled(whole(digits), 10n, Number(exponent) - decimals.length);
  const value = toLongDouble(exact);
  return value === "infinite" || bitsOf(exact) <= UNDERFLOW_BITS ? undefined : value;
}

function format(value: Fraction): Bytes {
  const units = nearestInteger(scaled(value, 10n, PRINTED_DECIMALS));
  const digits = String(abs(units)).padStart(PRINTED_DECIMALS + 1, "0");
  const decimals = digits.slice(-PRINTED_DECIMALS).replace(/0+$/, "");
  return (units < 0n ? "-" : "") + digits.slice(0, -PRINTED_DECIMALS) + (decimals && `.${decimals}`);
}

/** The sum, as the server stores it. */
export function addLongDoubles(a: LongDouble, b: LongDouble): Bytes {
  const sum =
    a === "infinite" || b === "infinite"
      ? "infinite"
      : toLongDouble({
          numerator: a.numerator * b.denominator + b.numerator * a.denominator,
          denominator: a.denominator * b.denominator,
        });
  if (sum === "infinite") throw refusal("increment would produce NaN or Infinity");
  return format(sum);
}

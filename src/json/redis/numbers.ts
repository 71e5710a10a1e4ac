// RedisJSON keeps a number's value and forgets its spelling.
import type { Bytes } from "../../base/bytes.js";
import { isInteger64 } from "../reader.js";
import { spellShortest } from "../spelling.js";
import { JsonNumber } from "../value.js";
import { RedisJsonError } from "./errors.js";

export type Operation = "add" | "multiply" | "power";

const UINT64_MAX = "18446744073709551615";
const HIGHEST_EXPONENT = 308;
/** `**` is not exact. */
const POWERS_OF_TEN = Array.from({ length: HIGHEST_EXPONENT + 1 }, (_, exponent) => Number(`1e${exponent}`));

export const doubleOf = (value: number): JsonNumber => new JsonNumber(spellShortest(value, -5, 15), false);

/** How many of the digits, from the left, fit into 64 bits. */
function fitting(digits: string): number {
  if (digits.length < UINT64_MAX.length) return digits.length;
  const zeros = digits.search(/[1-9]|$/);
  const first = digits.slice(zeros, zeros + UINT64_MAX.length);
  return zeros + first.length - Number(first.length === UINT64_MAX.length && first > UINT64_MAX);
}

/** Its digits are rounded to a double and then scaled, which can miss the nearest double by one in the last place. */
function roughValueOf(text: Bytes): number {
  const [, sign, whole, fraction = "", power = "0"] = /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(text) as string[];
  const wholeKept = whole.slice(0, fitting(whole));
  const digits = (wholeKept + fraction).slice(0, fitting(wholeKept + fraction));
  let value = Number(sign + digits);
  let exponent = Number(power) + whole.length - digits.length;
  for (; exponent < -HIGHEST_EXPONENT && value !== 0; exponent += HIGHEST_EXPONENT) value /= 1e308;
  if (value === 0) return value;
  return exponent < 0
    ? value / POWERS_OF_TEN[-exponent]
    : exponent > HIGHEST_EXPONENT
      ? Infinity
      : value * POWERS_OF_TEN[exponent];
}

/** Undefined if it is out of range. */
export function readNumber(text: Bytes): JsonNumber | undefined {
  if (text !== "-0" && isInteger64(text)) return new JsonNumber(text, true);
  const value = roughValueOf(text);
  return Number.isFinite(value) ? doubleOf(value) : undefined;
}

function wrappedPower(base: bigint, exponent: bigint): bigint {
  if (exponent === 0n) return 1n;
  return wrappedPower(BigInt.asIntN(64, base * base), exponent >> 1n) * (exponent & 1n ? base : 1n);
}

/** Integers wrap around, and so does an exponent, at 32 bits. */
export function calculate(operation: Operation, a: JsonNumber, b: JsonNumber): JsonNumber {
  const [x, y] = [a.int64, b.int64];
  if (x !== undefined && y !== undefined) {
    const exact =
      operation === "add" ? x + y : operation === "multiply" ? x * y : wrappedPower(x, BigInt.asUintN(32, y));
    return JsonNumber.integer(BigInt.asIntN(64, exact));
  }
  const result =
    operation === "add" ? a.value + b.value : operation === "multiply" ? a.value * b.value : a.value ** b.value;
  if (!Number.isFinite(result)) throw new RedisJsonError("result is not a number");
  return doubleOf(result);
}

/** For JSON.ARRINDEX, 1 is not 1.0. */
export const areIdentical = (a: JsonNumber, b: JsonNumber): boolean => a.int64 === b.int64 && a.value === b.value;

import type { Bytes } from "./bytes.js";
import { digitsOf } from "./grisu.js";

const DECIMAL = /^[+-]?(\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const HEXADECIMAL = /^[+-]?0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?$/i;
const INFINITY = /^[+-]?inf(?:inity)?$/i;

/** The value of one to nine digits, as nearly every number is written; else -1. It spares the slower general rules. */
export function parseDigits(text: Bytes): number {
  if (text.length === 0 || text.length > 9) return -1;
  let value = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    if (digit < 0 || digit > 9) return -1;
    value = 10 * value + digit;
  }
  return value;
}

/** The whole text as C's `strtod` reads it, but for NaN and leading space. Too large a number becomes infinite. */
export function parseLooseDouble(text: Bytes): number | undefined {
  const digits = parseDigits(text);
  if (digits >= 0) return digits;
  if (DECIMAL.test(text)) return Number(text);
  const sign = text[0] === "-" ? -1 : 1;
  if (INFINITY.test(text)) return sign * Infinity;
  const hex = HEXADECIMAL.exec(text);
  if (!hex) return undefined;
  const [, whole, fraction = "", exponent = "0"] = hex;
  const value = sign * parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
  return Number.isNaN(value) ? undefined : value;
}

/** A float argument. Infinity may be spelled out; a number that overflows, or underflows to zero, is refused. */
export function parseDouble(text: Bytes): number | undefined {
  const value = parseLooseDouble(text);
  if (value === 0) return /[1-9]/.test(DECIMAL.exec(text)?.[1] ?? "") ? undefined : value;
  return Number.isFinite(value) || INFINITY.test(text) ? value : undefined;
}

/** As the server prints a score: digits that read back, with its own rule for using an exponent. */
export function formatDouble(value: number): Bytes {
  if (Number.isSafeInteger(value)) return Object.is(value, -0) ? "-0" : String(value);
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
  if (Number.isInteger(value) && Math.abs(value) <= 2 ** 62) return String(BigInt(value));

  const sign = value < 0 ? "-" : "";
  const [digits, power] = digitsOf(Math.abs(value));
  const exponent = power + digits.length - 1;
  if (power >= 0 && power < 8) return sign + digits + "0".repeat(power);
  if (power < 0 && (power > -7 || Math.abs(exponent) < 4))
    return `${sign}${digits.slice(0, power) || "0"}.${digits.slice(power).padStart(-power, "0")}`;
  const decimals = digits.length > 1 ? `.${digits.slice(1)}` : "";
  return `${sign}${digits[0]}${decimals}e${exponent < 0 ? "" : "+"}${exponent}`;
}

// How the JSON modules print a double that they have computed.
import type { Bytes } from "../base/bytes.js";

const PRECISION = 17;

const signOf = (value: number): string => (value < 0 || Object.is(value, -0) ? "-" : "");

function scientific(value: number, decimals?: number): { digits: string; exponent: number } {
  const [mantissa, exponent] = Math.abs(value).toExponential(decimals).split("e");
  return { digits: mantissa.replace(".", ""), exponent: Number(exponent) };
}

/** JavaScript rounds an exact half up, and C to the even digit. */
function roundedAsInC(value: number): { digits: string; exponent: number } {
  const { digits, exponent } = scientific(value, 100);
  const isHalfAboveEven = /^[02468]50*$/.test(digits.slice(PRECISION - 1));
  return isHalfAboveEven ? { digits: digits.slice(0, PRECISION), exponent } : scientific(value, PRECISION - 1);
}

/** As C's `%.17g`: 0.1 is "0.10000000000000001". */
export function spellInFull(value: number): Bytes {
  if (Number.isSafeInteger(value) && value !== 0) return String(value);
  const { digits, exponent } = roundedAsInC(value);
  const withPoint = (text: string, at: number): string =>
    signOf(value) + `${text.slice(0, at)}.${text.slice(at)}`.replace(/\.?0*$/, "");
  if (exponent < -4 || exponent >= PRECISION)
    return `${withPoint(digits, 1)}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
  return exponent < 0 ? withPoint("0".repeat(-exponent) + digits, 1) : withPoint(digits, exponent + 1);
}

/** The fewest digits that read back, never looking like an integer; an exponent is used outside the given range. */
export function spellShortest(value: number, lowestExponent: number, highestExponent: number): Bytes {
  // Only near the ends of the range is it worth finding the exponent exactly.
  const rough = Math.log10(Math.abs(value));
  const exponent = rough > lowestExponent + 1 && rough < highestExponent ? 0 : scientific(value).exponent;
  if (exponent < lowestExponent || exponent > highestExponent) return value.toExponential().replace("+", "");
  return signOf(value) + String(Math.abs(value)) + (Number.isInteger(value) ? ".0" : "");
}

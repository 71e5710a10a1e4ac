import type { Bytes } from "../base/bytes.js";
import { formatDouble } from "../base/numbers.js";

const SMALLEST_NORMAL = 2 ** -1022;

/** C writes at least two digits of an exponent. */
const scientific = (value: number): Bytes => value.toExponential().replace(/e([+-])(\d)$/, "e$10$2");

/** Of a value that lies exactly half-way, C keeps the even neighbour and JavaScript the larger. */
function roundedToEven(value: number, digits: number): number {
  const [, kept, exponent] = /^(.*[02468])\.?5(e.*)$/.exec(value.toExponential(digits)) ?? [];
  const isTie = kept !== undefined && /50{40}e/.test(value.toExponential(digits + 40));
  return Number(isTie ? kept + exponent : value.toPrecision(digits));
}

/** The usual case in one conversion: no exponent, and no tie, which would be a multiple of 2^-(decimals + 1). */
function withoutTie(value: number, digits: number): Bytes | undefined {
  if (Number.isSafeInteger(value)) return String(value).length <= digits ? String(value) : undefined;
  const text = value.toPrecision(digits);
  const point = text.indexOf(".");
  if (point < 0 || Math.abs(value) < 1e-4 || text.includes("e")) return undefined;
  if (Number.isInteger(value * (1 << (text.length - point)))) return undefined;
  let end = text.length;
  while (text[end - 1] === "0") end--;
  return text.slice(0, end === point + 1 ? point : end);
}

/** As C's `%.{digits}g`. */
export function formatSignificant(value: number, digits: number): Bytes {
  if (value === 0 || !Number.isFinite(value)) return formatDouble(value);
  const plain = withoutTie(value, digits);
  if (plain !== undefined) return plain;
  // So small a double has fewer digits of its own than are printed.
  if (Math.abs(value) < SMALLEST_NORMAL) return value.toExponential(digits - 1).replace(/\.?0*e/, "e");
  const rounded = roundedToEven(value, digits);
  return Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 10 ** digits ? scientific(rounded) : String(rounded);
}

/** As C++'s `to_chars`: the fewest digits that read back, with an exponent wherever that is shorter (`1e+05`). */
export function formatShortest(value: number): Bytes {
  if (value === 0 || !Number.isFinite(value)) return formatDouble(value);
  const size = Math.abs(value);
  // An exponent can win only against a run of zeros.
  if (size >= 1e-3 && size < 2 ** 53 && value % 1e5 !== 0) return String(value);
  const withExponent = scientific(value);
  if (size < 1e-6) return withExponent;
  const plain = size < 2 ** 53 ? String(value) : String(BigInt(value));
  return plain.length <= withExponent.length ? plain : withExponent;
}

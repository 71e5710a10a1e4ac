import type { Bytes } from "../base/bytes.js";
import { formatDouble } from "../base/numbers.js";

/** C writes at least two digits of an exponent. */
const scientific = (value: number): Bytes => value.toExponential().replace(/e([+-])(\d)$/, "e$10$2");

/** Of a value that lies exactly half-way, C keeps the even neighbour and JavaScript the larger. */
function roundedToEven(value: number, digits: number): number {
  const [, kept, exponent] = /^(.*[02468])\.?5(e.*)$/.exec(value.toExponential(digits)) ?? [];
  const isTie = kept !== undefined && /50{40}e/.test(value.toExponential(digits + 40));
  return Number(isTie ? kept + exponent : value.toPrecision(digits));
}

/** As C's `%.{digits}g`. */
export function formatSignificant(value: number, digits: number): Bytes {
  if (value === 0 || !Number.isFinite(value)) return formatDouble(value);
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

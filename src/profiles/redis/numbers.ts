// The module reads numbers in three ways: as the server does, and in the two ways here.
import type { Bytes } from "../../base/bytes.js";
import { parseDigits, parseDouble, parseLooseDouble } from "../../base/numbers.js";
import type { Point } from "../../search/geo/point.js";

const LEADING_SPACE = /^[ \t-\r]+/;
const NOT_A_NUMBER = /^[+-]?nan$/i;

/** As C's `strtod` reads an argument: space may lead, and the empty string is 0. Infinity is refused. */
export function parseArgument(text: Bytes): number | undefined {
  const digits = parseDigits(text);
  if (digits >= 0 || text === "") return Math.max(digits, 0);
  const trimmed = text.replace(LEADING_SPACE, "");
  if (NOT_A_NUMBER.test(trimmed)) return NaN;
  const value = parseLooseDouble(trimmed);
  return Number.isFinite(value) ? value : undefined;
}

/** For the values in queries, expressions and coordinates: decimal, after any space. */
export function parseDecimal(text: Bytes): number | undefined {
  const digits = parseDigits(text);
  if (digits >= 0) return digits;
  const trimmed = text.replace(LEADING_SPACE, "");
  return NOT_A_NUMBER.test(trimmed) ? NaN : /x/i.test(trimmed) ? undefined : parseDouble(trimmed);
}

/** As C's `strtoll` reads all of a text. */
export function parseWhole(text: Bytes): number | undefined {
  const digits = parseDigits(text);
  if (digits >= 0) return digits;
  return /^([ \t-\r]*[+-]?\d+)?$/.test(text) && Math.abs(Number(text)) <= 2 ** 63 ? Number(text) : undefined;
}

const LONGEST_PLACE = 128;

/** Longitude and latitude, on the map or not, or else Redis's complaint. A number that is left out is 0. */
export function parsePlace(text: Bytes): Point | string {
  if (text.length > LONGEST_PLACE) return `Geo string cannot be longer than ${LONGEST_PLACE} bytes`;
  const parts = /^([^ ,]*)[ ,](.*)$/s.exec(text)?.slice(1) ?? [];
  const [longitude, latitude] = parts.map((part) => (part === "" ? 0 : parseDecimal(part)));
  return longitude === undefined || latitude === undefined ? "Invalid geo string" : { longitude, latitude };
}

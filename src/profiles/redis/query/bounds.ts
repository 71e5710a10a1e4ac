// Ranges and circles, which a query and the options FILTER and GEOFILTER both have.
import { type Bytes, lowerAscii } from "../../../base/bytes.js";
import { invalid } from "../arguments.js";
import { parseDecimal } from "../numbers.js";
import type { Circle } from "./nodes.js";

const METERS_PER_UNIT = new Map([
  ["m", 1],
  ["km", 1000],
  ["mi", 1609.34],
  ["ft", 0.3048],
]);

/** One end of a range, after any `(`. Only an infinity that leaves the range open is accepted. */
export function parseBound(written: Bytes, end: "lower" | "upper", sign = 1): number {
  const text = written[0] === "(" ? written.slice(1) : written;
  const value = text === "" ? 0 : parseDecimal(text);
  const open = end === "lower" ? -Infinity : Infinity;
  const isOpen = value !== undefined && sign * value === open && /inf$/i.test(text);
  if (value === undefined || (Math.abs(value) === Infinity && !isOpen)) throw invalid(`Bad ${end} range: ${text}`);
  return sign * value;
}

export function circleOf([longitude, latitude, radius]: readonly number[], unitName: Bytes): Circle {
  const unit = lowerAscii(unitName);
  const metersPerUnit = METERS_PER_UNIT.get(unit) ?? NaN;
  return { center: { longitude, latitude }, radius, unit, metersPerUnit, meters: radius * metersPerUnit };
}

export function checkCircle({ center: { longitude, latitude }, radius, metersPerUnit }: Circle): void {
  if (Number.isNaN(metersPerUnit)) throw invalid("Invalid GeoFilter unit");
  if (Math.abs(longitude) > 180 || Math.abs(latitude) > 90) throw invalid("Invalid GeoFilter lat/lon");
  if (radius <= 0) throw invalid("Invalid GeoFilter radius");
}

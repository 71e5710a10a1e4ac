import type { Bytes } from "../../base/bytes.js";
import { parseDouble } from "../../base/numbers.js";

/** In degrees. */
export interface Point {
  readonly longitude: number;
  readonly latitude: number;
}

const EARTH_RADIUS_METERS = 6_372_797.560856;
const MAX_LATITUDE = 85.05112878;
const RADIAN = Math.PI / 180;

export const METERS_PER_DEGREE = EARTH_RADIUS_METERS * RADIAN;

export const isOnMap = ({ longitude, latitude }: Point): boolean =>
  Math.abs(longitude) <= 180 && Math.abs(latitude) <= MAX_LATITUDE;

/** Longitude and latitude, with a comma or a space between them. */
export function parsePoint(text: Bytes): Point | undefined {
  const [, first = "", second = ""] = /^ *([^ ,]+)[ ,] *([^ ,]+)$/.exec(text) ?? [];
  const point = { longitude: parseDouble(first) ?? NaN, latitude: parseDouble(second) ?? NaN };
  return isOnMap(point) ? point : undefined;
}

/** Along a great circle. */
export function metersBetween(a: Point, b: Point): number {
  const haversine = (degrees: number): number => Math.sin((degrees * RADIAN) / 2) ** 2;
  const shrink = Math.cos(a.latitude * RADIAN) * Math.cos(b.latitude * RADIAN);
  const sum = haversine(b.latitude - a.latitude) + shrink * haversine(b.longitude - a.longitude);
  return 2 * EARTH_RADIUS_METERS * Math.asin(Math.sqrt(Math.min(1, sum)));
}

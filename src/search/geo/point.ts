import type { Bytes } from "../../base/bytes.js";
import { parseDouble } from "../../base/numbers.js";

/** In degrees. */
export interface Point {
  readonly longitude: number;
  readonly latitude: number;
}

export const EARTH_RADIUS_METERS = 6_372_797.560856;
export const MAX_LATITUDE = 85.05112878;
export const RADIAN = Math.PI / 180;

export const METERS_PER_DEGREE = EARTH_RADIUS_METERS * RADIAN;

export const isOnMap = ({ longitude, latitude }: Point): boolean =>
  Math.abs(longitude) <= 180 && Math.abs(latitude) <= MAX_LATITUDE;

/** Longitude and latitude, with a comma or a space between them. */
export function parsePoint(text: Bytes): Point | undefined {
  const [, first = "", second = ""] = /^ *([^ ,]+)[ ,] *([^ ,]+)$/.exec(text) ?? [];
  const point = { longitude: parseDouble(first) ?? NaN, latitude: parseDouble(second) ?? NaN };
  return isOnMap(point) ? point : undefined;
}

export type Trigonometry = Pick<Math, "sin" | "cos" | "asin">;

/** Along a great circle. The order of the operations is the real servers', as it shows in the last digits. */
export function metersBetween(a: Point, b: Point, { sin, cos, asin }: Trigonometry = Math): number {
  const [from, to] = [a.latitude * RADIAN, b.latitude * RADIAN];
  if (a.longitude === b.longitude) return EARTH_RADIUS_METERS * Math.abs(to - from);
  const up = sin((to - from) / 2);
  const across = sin((b.longitude * RADIAN - a.longitude * RADIAN) / 2);
  const sum = up * up + cos(from) * cos(to) * across * across;
  return 2 * EARTH_RADIUS_METERS * asin(Math.sqrt(Math.min(1, sum)));
}

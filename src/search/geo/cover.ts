// The cells of the map that cover an area.
import { type Bounds, boundsOf, type Cell, cellOf, FINEST_LEVEL, neighbourOf, scoresIn } from "./cells.js";
import { EARTH_RADIUS_METERS, isOnMap, metersBetween, type Point, RADIAN } from "./point.js";

/** From the middle of a Mercator map to its edge. */
const HALF_MAP_METERS = 20_037_726.37;

/** East and north of the middle cell. An unsorted reply gives the places in this order. */
const AROUND = [
  [0, 0],
  [0, 1],
  [0, -1],
  [1, 0],
  [-1, 0],
  [1, 1],
  [-1, 1],
  [1, -1],
  [-1, -1],
] as const;

export interface Area {
  /** Distances are measured from here. */
  readonly center: Point;
  readonly bounds: Bounds;
  /** Meters from the center to the farthest corner. */
  readonly reach: number;
  contains(point: Point): boolean;
}

export function boundsAround({ longitude, latitude }: Point, halfWidth: number, halfHeight: number): Bounds {
  const rise = halfHeight / EARTH_RADIUS_METERS / RADIAN;
  const poleward = latitude < 0 ? latitude - rise : latitude + rise;
  const run = halfWidth / EARTH_RADIUS_METERS / Math.cos(poleward * RADIAN) / RADIAN;
  return { west: longitude - run, east: longitude + run, south: latitude - rise, north: latitude + rise };
}

export const circle = (center: Point, radius: number): Area => ({
  center,
  bounds: boundsAround(center, radius, radius),
  reach: radius,
  contains: (point) => metersBetween(center, point) <= radius,
});

/** The cell of the center, at a level where it and its neighbours should cover the area. */
function middleCellOf({ center, bounds, reach }: Area): Cell {
  const halvings = Math.max(0, Math.ceil(Math.log2(HALF_MAP_METERS / Math.abs(reach))));
  const narrowing = [66, 80].filter((latitude) => Math.abs(center.latitude) > latitude).length;
  const cell = cellOf(center, Math.max(1, Math.min(halvings - 1 - narrowing, FINEST_LEVEL)));
  const [outer, inner] = [1, -1].map((step) => boundsOf(neighbourOf(cell, step, step)));
  const covers = !(
    outer.north < bounds.north ||
    outer.east < bounds.east ||
    inner.south > bounds.south ||
    inner.west > bounds.west
  );
  return covers || cell.level === 1 ? cell : cellOf(center, cell.level - 1);
}

/** Where the real server looks. For a vast area it may look at a cell twice, or miss a corner, and so do we. */
export function scoreRangesOf(area: Area): [from: number, to: number][] {
  // The center of a polygon around a pole can lie beyond the map, and then nothing is found.
  if (!isOnMap(area.center)) return [];
  const middle = middleCellOf(area);
  const [cell, { west, east, south, north }] = [boundsOf(middle), area.bounds];
  const isNeedless = ([eastward, northward]: readonly number[]): boolean =>
    (eastward < 0 ? cell.west < west : eastward > 0 && cell.east > east) ||
    (northward < 0 ? cell.south < south : northward > 0 && cell.north > north);
  return AROUND.filter((step) => middle.level === 1 || !isNeedless(step))
    .map(([eastward, northward]) => scoresIn(neighbourOf(middle, eastward, northward)))
    .filter(([from], at, all) => at < 2 || from !== all[at - 1][0]);
}

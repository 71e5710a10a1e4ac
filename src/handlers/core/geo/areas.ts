// The areas that can be searched, and the places of a sorted set that lie in one.
import type { Scored } from "../../../keyspace/ranking.js";
import type { SortedSet } from "../../../keyspace/sorted-set.js";
import { EARTH_RADIUS_METERS, isOnMap, metersBetween, type Point, RADIAN } from "../../../search/geo/point.js";
import { type Bounds, boundsOf, type Cell, cellOf, FINEST_LEVEL, neighbourOf, pointAt, scoresIn } from "./cells.js";
import { roundedMath } from "./rounded-math.js";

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

export interface Place extends Scored {
  readonly point: Point;
  readonly meters: number;
}

function boundsAround({ longitude, latitude }: Point, halfWidth: number, halfHeight: number): Bounds {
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

export const box = (center: Point, width: number, height: number): Area => ({
  center,
  bounds: boundsAround(center, width / 2, height / 2),
  reach: Math.hypot(width / 2, height / 2),
  contains: (point) =>
    metersBetween(center, { ...center, latitude: point.latitude }) <= height / 2 &&
    metersBetween(point, { ...point, longitude: center.longitude }) <= width / 2,
});

/** Where the sum of the points, as vectors from the middle of the earth, points. */
function centroidOf(points: readonly Point[]): Point {
  const { sin, cos, atan2 } = roundedMath;
  const sum = (part: (longitude: number, latitude: number) => number): number =>
    points.reduce((total, { longitude, latitude }) => total + part(longitude * RADIAN, latitude * RADIAN), 0);
  const x = sum((longitude, latitude) => cos(latitude) * cos(longitude));
  const y = sum((longitude, latitude) => cos(latitude) * sin(longitude));
  const z = sum((_, latitude) => sin(latitude));
  return { longitude: atan2(y, x) / RADIAN, latitude: atan2(z, Math.sqrt(x * x + y * y)) / RADIAN };
}

function crossesToTheEast({ longitude, latitude }: Point, a: Point, b: Point): boolean {
  if (a.latitude > latitude === b.latitude > latitude) return false;
  return longitude < ((b.longitude - a.longitude) * (latitude - a.latitude)) / (b.latitude - a.latitude) + a.longitude;
}

/** Its edges are straight in degrees, and it does not wrap around. */
export function polygon(corners: readonly Point[]): Area {
  const [[west, east], [south, north]] = (["longitude", "latitude"] as const).map((axis) =>
    [Math.min, Math.max].map((pick) => corners.reduce((far, corner) => pick(far, corner[axis]), corners[0][axis])),
  );
  const center = centroidOf(corners);
  const distances = [west, east].flatMap((longitude) =>
    [south, north].map((latitude) => metersBetween(center, { longitude, latitude })),
  );
  return {
    center,
    bounds: { west, east, south, north },
    reach: Math.max(...distances),
    contains: (point) =>
      corners.filter((corner, at) => crossesToTheEast(point, corner, corners.at(at - 1) as Point)).length % 2 === 1,
  };
}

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
function scoreRangesOf(area: Area): [from: number, to: number][] {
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

export function* placesIn(set: SortedSet, area: Area): Generator<Place, void> {
  for (const range of scoreRangesOf(area)) {
    const [from, to] = range.map((bound) => set.countWhile(({ score }) => score < bound));
    for (const { member, score } of set.slice(from, to)) {
      const point = pointAt(score);
      if (area.contains(point)) yield { member, score, point, meters: metersBetween(area.center, point) };
    }
  }
}

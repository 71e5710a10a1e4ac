// The areas that can be searched, and the places of a sorted set that lie in one.
import type { Scored } from "../../../keyspace/ranking.js";
import type { SortedSet } from "../../../keyspace/sorted-set.js";
import { pointAt } from "../../../search/geo/cells.js";
import { type Area, boundsAround, scoreRangesOf } from "../../../search/geo/cover.js";
import { metersBetween, type Point, RADIAN } from "../../../search/geo/point.js";
import { roundedMath } from "./rounded-math.js";

export interface Place extends Scored {
  readonly point: Point;
  readonly meters: number;
}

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

export function* placesIn(set: SortedSet, area: Area): Generator<Place, void> {
  for (const range of scoreRangesOf(area)) {
    const [from, to] = range.map((bound) => set.countWhile(({ score }) => score < bound));
    for (const { member, score } of set.slice(from, to)) {
      const point = pointAt(score);
      if (area.contains(point)) yield { member, score, point, meters: metersBetween(area.center, point) };
    }
  }
}

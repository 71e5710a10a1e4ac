// The map as a grid of 2^level by 2^level cells. A place's score is the number of its cell at the finest level, with
// the bits of column and row in turn. The places in a coarser cell therefore have adjacent scores.
import type { Bytes } from "../../base/bytes.js";
import { MAX_LATITUDE, type Point } from "./point.js";

export const FINEST_LEVEL = 26;
const BASE_32 = "0123456789bcdefghjkmnpqrstuvwxyz";

export interface Cell {
  readonly level: number;
  readonly column: number;
  readonly row: number;
}

/** In degrees. */
export interface Bounds {
  readonly west: number;
  readonly east: number;
  readonly south: number;
  readonly north: number;
}

const stripOf = (degrees: number, limit: number, level: number): number =>
  Math.floor(((degrees + limit) / (2 * limit)) * 2 ** level);

const edgeOf = (strip: number, limit: number, level: number): number => -limit + (strip / 2 ** level) * (2 * limit);

export const cellOf = ({ longitude, latitude }: Point, level: number, maxLatitude = MAX_LATITUDE): Cell => ({
  level,
  column: stripOf(longitude, 180, level),
  row: stripOf(latitude, maxLatitude, level),
});

export const boundsOf = ({ level, column, row }: Cell): Bounds => ({
  west: edgeOf(column, 180, level),
  east: edgeOf(column + 1, 180, level),
  south: edgeOf(row, MAX_LATITUDE, level),
  north: edgeOf(row + 1, MAX_LATITUDE, level),
});

/** The map wraps around in both directions. */
export function neighbourOf({ level, column, row }: Cell, eastward: number, northward: number): Cell {
  const moved = (strip: number, by: number): number => (by === 0 ? strip : (strip + by) & (2 ** level - 1));
  return { level, column: moved(column, eastward), row: moved(row, northward) };
}

function numberOf({ column, row }: Cell): bigint {
  let number = 0n;
  for (let bit = FINEST_LEVEL; bit >= 0; bit--)
    number = (number << 2n) | BigInt(2 * ((column >> bit) & 1) + ((row >> bit) & 1));
  return number;
}

export const scoreOf = (point: Point): number => Number(numberOf(cellOf(point, FINEST_LEVEL)));

/** The upper one is excluded. */
export function scoresIn(cell: Cell): [from: number, to: number] {
  const [number, shift] = [numberOf(cell), BigInt(2 * (FINEST_LEVEL - cell.level))];
  return [Number(number << shift), Number((number + 1n) << shift)];
}

/** Any sorted set may be read as places, so any score must give a number, as a cast does in C. */
const toUnsigned = (score: number): bigint =>
  score >= 2 ** 64 ? 0n : BigInt.asUintN(64, BigInt(Math.trunc(Math.max(score, -(2 ** 63)))));

/** The middle of the score's cell. */
export function pointAt(score: number): Point {
  const number = toUnsigned(score);
  let [column, row] = [0, 0];
  for (const half of [Number(number >> 32n), Number(BigInt.asUintN(32, number))])
    for (let bit = 30; bit >= 0; bit -= 2) {
      column = 2 * column + ((half >>> (bit + 1)) & 1);
      row = 2 * row + ((half >>> bit) & 1);
    }
  return middleOf({ level: FINEST_LEVEL, column, row });
}

export function middleOf(cell: Cell): Point {
  const { west, east, south, north } = boundsOf(cell);
  return { longitude: Math.min((west + east) / 2, 180), latitude: Math.min((south + north) / 2, MAX_LATITUDE) };
}

/** The usual geohash, whose map reaches the poles. Our 52 bits fill ten letters, and the eleventh is always 0. */
export function geohashOf(point: Point): Bytes {
  const number = numberOf(cellOf(point, FINEST_LEVEL, 90));
  const letter = (_: unknown, at: number): Bytes => BASE_32[Number((number >> BigInt(47 - 5 * at)) & 31n)];
  return `${Array.from({ length: 10 }, letter).join("")}0`;
}

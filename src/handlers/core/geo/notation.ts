// How points and distances are written in commands and replies.
import type { Bytes } from "../../../base/bytes.js";
import { formatDouble } from "../../../base/numbers.js";
import type { CommandContext } from "../../../execution/handler.js";
import type { Flavor } from "../../../profiles/identity.js";
import type { ArgReader } from "../../../protocol/args.js";
import { CommandError, notAFloat, refusal } from "../../../protocol/errors.js";
import { double, type Reply } from "../../../protocol/reply.js";
import { isOnMap, type Point } from "../../../search/geo/point.js";
import { readFloat } from "../floats.js";

const METERS_PER_UNIT = new Map(Object.entries({ M: 1, KM: 1000, FT: 0.3048, MI: 1609.34 }));

export function parseNumber(flavor: Flavor, args: ArgReader, what?: string): number {
  const value = readFloat(flavor, args.next());
  if (value === undefined) throw what ? refusal(`need numeric ${what}`) : notAFloat();
  return value;
}

/** As C's `%f`. */
function withSixDecimals(value: number): Bytes {
  if (!Number.isFinite(value)) return formatDouble(value);
  return Number.isInteger(value) ? `${Object.is(value, -0) ? "-0" : BigInt(value)}.000000` : value.toFixed(6);
}

export function parsePoint(flavor: Flavor, args: ArgReader): Point {
  const point = { longitude: parseNumber(flavor, args), latitude: parseNumber(flavor, args) };
  if (isOnMap(point)) return point;
  const pair = [point.longitude, point.latitude].map(withSixDecimals).join();
  throw new CommandError("point off the map", point, `ERR invalid longitude,latitude pair ${pair}`);
}

/** In meters. */
export function parseUnit(args: ArgReader): number {
  const unit = METERS_PER_UNIT.get(args.keyword());
  if (!unit) throw refusal("unsupported unit provided. please use M, KM, FT, MI");
  return unit;
}

export const formatDistance = (distance: number): Bytes => distance.toFixed(4);

/** Valkey gives seventeen decimals, and Redis as many digits as tell the number. */
export const pointReply = ({ flavor }: CommandContext, { longitude, latitude }: Point): Reply =>
  [longitude, latitude].map((degrees) =>
    double(flavor === "redis" ? formatDouble(degrees) : degrees.toFixed(17).replace(/\.?0+$/, "")),
  );

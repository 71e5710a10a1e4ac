import type { Bytes } from "../../../base/bytes.js";
import type { CommandContext, Handler, Handlers } from "../../../execution/handler.js";
import { SortedSet } from "../../../keyspace/sorted-set.js";
import type { ArgReader } from "../../../protocol/args.js";
import { syntaxError } from "../../../protocol/errors.js";
import { NULL_ARRAY, type Reply } from "../../../protocol/reply.js";
import { metersBetween, type Point } from "../../../search/geo/point.js";
import { store } from "../collections.js";
import { addEntries, type AddFlags } from "../sorted-set/members.js";
import { checkReplySize, ELEMENT_BYTES, ReplySize, reserve } from "../room.js";
import type { Area } from "../../../search/geo/cover.js";
import { type Place, placesIn } from "./areas.js";
import { geohashOf, pointAt, scoreOf } from "../../../search/geo/cells.js";
import { formatDistance, parsePoint, parseUnit, pointReply } from "./notation.js";
import { type Form, GeoRequest } from "./request.js";
import { roundedMath } from "./rounded-math.js";

const ADD_FLAGS = ["NX", "XX", "CH"] as const;

function geoadd({ db, flavor }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const flags: AddFlags = {};
  for (let flag; (flag = ADD_FLAGS.find((candidate) => args.accept(candidate)));) flags[flag] = true;
  if (args.done || args.remaining % 3 !== 0 || (flags.NX && flags.XX)) throw syntaxError();
  const entries = Array.from({ length: args.remaining / 3 }, () => ({
    score: scoreOf(parsePoint(flavor, args)),
    member: args.next(),
  }));
  return addEntries(db, key, entries, flags);
}

/** Of the members that follow the key. */
function pointsOf({ db }: CommandContext, [key, ...members]: Bytes[]): (Point | undefined)[] {
  const set = db.readAs(key, SortedSet);
  return members.map((member) => set?.score(member)).map((score) => (score === undefined ? undefined : pointAt(score)));
}

function geodist(context: CommandContext, args: ArgReader): Reply {
  const names = args.take(3);
  if (args.remaining > 1) throw syntaxError();
  const unit = args.done ? 1 : parseUnit(args);
  const [a, b] = pointsOf(context, names);
  return a && b ? formatDistance(metersBetween(a, b) / unit) : null;
}

function select(set: SortedSet, area: Area, { flags, count, direction }: GeoRequest): Place[] {
  const places: Place[] = [];
  const size = new ReplySize();
  for (const place of placesIn(set, area)) {
    size.add(ELEMENT_BYTES);
    if (places.push(place) >= count && flags.has("ANY")) break;
  }
  // Without ANY, a count asks for the nearest.
  const sign = direction || Number(count < Infinity && !flags.has("ANY"));
  return places.sort((a, b) => sign * (a.meters - b.meters)).slice(0, count);
}

function placeReply(context: CommandContext, place: Place, { flags, metersPerUnit }: GeoRequest): Reply {
  const reply: Reply[] = [place.member];
  if (flags.has("WITHDIST")) reply.push(formatDistance(place.meters / metersPerUnit));
  if (flags.has("WITHHASH")) reply.push(BigInt(Math.trunc(place.score)));
  if (flags.has("WITHCOORD")) reply.push(pointReply(context, place.point));
  return reply.length > 1 ? reply : place.member;
}

const search =
  (form: Form): Handler =>
  (context, args) => {
    const { db, flavor } = context;
    const firstKey = form.stores && !form.origin ? args.next() : undefined;
    const set = db.readAs(args.next(), SortedSet);
    const request = new GeoRequest(args, form, flavor, set, firstKey);
    const area = request.parse();
    const places = select(set ?? new SortedSet(), area, request);
    const { destination, storesDistances, metersPerUnit } = request;
    if (destination === undefined) {
      checkReplySize(places.length * request.flags.size * ELEMENT_BYTES);
      return places.map((place) => placeReply(context, place, request));
    }
    reserve(context, places.length, 2 * ELEMENT_BYTES);
    const entries = storesDistances
      ? places.map(({ member, point }) => ({
          member,
          score: metersBetween(area.center, point, roundedMath) / metersPerUnit,
        }))
      : places;
    store(db, destination, SortedSet.of(entries), "zset", form.origin ? "georadiusstore" : "geosearchstore");
    return places.length;
  };

export const geoHandlers: Handlers = {
  GEOADD: geoadd,
  GEODIST: geodist,
  GEOPOS: (context, args) => pointsOf(context, args.rest()).map((one) => (one ? pointReply(context, one) : NULL_ARRAY)),
  GEOHASH: (context, args) => pointsOf(context, args.rest()).map((one) => (one ? geohashOf(one) : null)),
  GEOSEARCH: search({}),
  GEOSEARCHSTORE: search({ stores: true }),
  GEORADIUS: search({ origin: "FROMLONLAT", stores: true }),
  GEORADIUS_RO: search({ origin: "FROMLONLAT" }),
  GEORADIUSBYMEMBER: search({ origin: "FROMMEMBER", stores: true }),
  GEORADIUSBYMEMBER_RO: search({ origin: "FROMMEMBER" }),
};

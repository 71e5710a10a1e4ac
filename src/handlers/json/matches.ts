// JSONPath answers for every match, with nil for one of the wrong type. A legacy path answers for one match,
// and it is an error if none will do.
import type { JsonDocument } from "../../keyspace/json-document.js";
import { JsonError, type JsonFault } from "../../json/errors.js";
import type { JsonPath } from "../../json/path.js";
import { distinct, type Place } from "../../json/place.js";
import { type JsonValue, MAX_NESTING, nestingOf } from "../../json/value.js";
import type { Reply } from "../../protocol/reply.js";

/** The type of value that a command works on. */
export interface Kind<T extends JsonValue> {
  readonly is: (value: JsonValue) => value is T;
  readonly otherwise: JsonFault;
}

export function placesToRead(document: JsonDocument, path: JsonPath): Place[] {
  const { places, deadEnd } = document.locate(path);
  if (path.legacy && (deadEnd || places.length === 0)) throw new JsonError(deadEnd ?? "no such path");
  return places;
}

/** Unlike a read, a write reports a dead end for JSONPath too, and meets no place twice. */
export function placesToChange(document: JsonDocument, path: JsonPath, purpose?: "delete"): Place[] {
  const { places, deadEnd } = document.locate(path, purpose);
  if (deadEnd) throw new JsonError(deadEnd);
  return distinct(places);
}

/** `describe` for each value at a path, or for the first one at a legacy path. */
export function describeEach<R>(document: JsonDocument, path: JsonPath, describe: (value: JsonValue) => R): R | R[] {
  const places = placesToRead(document, path);
  return path.legacy ? describe(places[0].value) : places.map(({ value }) => describe(value));
}

/** Throws if the value would be nested too deeply at any of the places. */
export function checkNesting(value: JsonValue, places: readonly Place[]): void {
  const depth = places.reduce((deepest, place) => Math.max(deepest, place.depth), 0);
  if (depth + nestingOf(value) > MAX_NESTING) throw new JsonError("document too deep");
}

/** The places that a path found, seen by a command that works on one type. */
export class Matches<T extends JsonValue> {
  /** Null for a match of another type. */
  private readonly places: (Place<T> | null)[];

  constructor(
    places: readonly Place[],
    private readonly path: JsonPath,
    kind: Kind<T>,
  ) {
    this.places = places.map((place) => (kind.is(place.value) ? (place as Place<T>) : null));
    if (path.legacy && this.suitable.length === 0)
      throw new JsonError(places.length > 0 ? kind.otherwise : "no such path");
  }

  get suitable(): Place<T>[] {
    return this.places.filter((place) => place !== null);
  }

  map<R>(visit: (place: Place<T>) => R): (R | null)[] {
    return this.places.map((place) => place && visit(place));
  }

  /** Visits every match, whichever of them answers. */
  reply(visit: (place: Place<T>) => Reply, legacyAnswer: "first" | "last" = "first"): Reply {
    const replies = this.map(visit);
    if (!this.path.legacy) return replies;
    return replies.filter((reply) => reply !== null).at(legacyAnswer === "first" ? 0 : -1) ?? null;
  }
}

export const matchesToRead = <T extends JsonValue>(document: JsonDocument, path: JsonPath, kind: Kind<T>): Matches<T> =>
  new Matches(placesToRead(document, path), path, kind);

export const matchesToChange = <T extends JsonValue>(
  document: JsonDocument,
  path: JsonPath,
  kind: Kind<T>,
): Matches<T> => new Matches(placesToChange(document, path), path, kind);

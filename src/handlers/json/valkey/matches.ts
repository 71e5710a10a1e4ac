// JSONPath answers for every match, with nil for one of the wrong type. A legacy path answers for one match,
// and it is an error if none will do.
import { distinct, type Place } from "../../../json/place.js";
import { JsonError } from "../../../json/valkey/errors.js";
import { placesToRead, selectToChange } from "../../../json/valkey/selection.js";
import type { ValkeyPath } from "../../../json/valkey/steps.js";
import type { JsonValue } from "../../../json/value.js";
import type { JsonDocument } from "../../../keyspace/json-document.js";
import type { Reply } from "../../../protocol/reply.js";
import type { Kind } from "../values.js";

/** `describe` for each value at a path, or for the first one at a legacy path. */
export function describeEach<R>({ top }: JsonDocument, path: ValkeyPath, describe: (value: JsonValue) => R): R | R[] {
  const places = placesToRead(top, path);
  return path.legacy ? describe(places[0].value) : places.map(({ value }) => describe(value));
}

/** The places that a path found, seen by a command that works on one type. */
export class Matches<T extends JsonValue> {
  /** Null for a match of another type. */
  private readonly places: (Place<T> | null)[];
  readonly suitable: Place<T>[];

  constructor(
    places: readonly Place[],
    private readonly path: ValkeyPath,
    kind: Kind<T>,
    /** The greatest depth that the path passed, if that matters. */
    readonly deepest = 0,
  ) {
    this.places = places.map((place) => (kind.is(place.value) ? (place as Place<T>) : null));
    this.suitable = this.places.filter((place) => place !== null);
    if (path.legacy && this.suitable.length === 0)
      throw new JsonError(places.length > 0 ? `not ${kind.name}` : "no such path");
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

export const matchesToRead = <T extends JsonValue>(
  { top }: JsonDocument,
  path: ValkeyPath,
  kind: Kind<T>,
): Matches<T> => new Matches(placesToRead(top, path), path, kind);

/** A write meets no place twice. */
export function matchesToChange<T extends JsonValue>(
  { top }: JsonDocument,
  path: ValkeyPath,
  kind: Kind<T>,
): Matches<T> {
  const { places, deepest } = selectToChange(top, path);
  return new Matches(distinct(places), path, kind, deepest);
}

import type { Bytes } from "../base/bytes.js";
import { isArray, isObject, type JsonContainer, type JsonValue } from "./value.js";

/** A member's name or an array index. */
export type Key = Bytes | number;

/** The keys from the root down to a value. Both modules write by these, and do not tell `[0]` from `["0"]`. */
export type Trail = readonly Bytes[];

export const isIndex = (key: Bytes): boolean => /^(0|[1-9]\d*)$/.test(key);

/** Where a value is in a document. The root has a parent too: an array that holds it alone. */
export class Place<T extends JsonValue = JsonValue> {
  /** How many of the document's containers lie around it. */
  readonly depth: number;

  constructor(
    readonly parent: JsonContainer,
    readonly key: Key,
    /** What was here when the place was found. */
    readonly value: T,
    private readonly above?: Place,
  ) {
    this.depth = above ? above.depth + 1 : 0;
  }

  get trail(): Bytes[] {
    if (!this.above) return [];
    const trail = this.above.trail;
    trail.push(String(this.key));
    return trail;
  }

  /** Only for a place that holds a container. */
  child(key: Key, value: JsonValue): Place {
    return new Place(this.value as JsonContainer, key, value, this);
  }

  children(): Place[] {
    const value: JsonValue = this.value;
    if (isArray(value)) return value.map((item, at) => this.child(at, item));
    return isObject(value) ? Array.from(value, ([name, member]) => this.child(name, member)) : [];
  }

  member(name: Bytes): Place | undefined {
    const value = isObject(this.value) ? this.value.get(name) : undefined;
    return value === undefined ? undefined : this.child(name, value);
  }

  item(at: number): Place | undefined {
    return isArray(this.value) && at >= 0 && at < this.value.length ? this.child(at, this.value[at]) : undefined;
  }

  /** What lies at the end of a trail now. */
  follow(trail: Trail): Place | undefined {
    const step = (place: Place | undefined, key: Bytes): Place | undefined =>
      place && isArray(place.value) && isIndex(key) ? place.item(Number(key)) : place?.member(key);
    return trail.reduce(step, this);
  }

  /** Puts a value here, and gives the place as it is then. */
  holding(value: JsonValue): Place {
    this.put(value);
    return new Place(this.parent, this.key, value, this.above);
  }

  put(value: JsonValue): void {
    if (isArray(this.parent)) this.parent[this.key as number] = value;
    else this.parent.set(this.key as Bytes, value);
  }
}

/** Gathers places by their parent, each once. */
class PlaceSet {
  readonly keysByParent = new Map<JsonContainer, Set<Key>>();

  /** Returns whether the place is new. */
  add({ parent, key }: Place): boolean {
    let keys = this.keysByParent.get(parent);
    if (!keys) this.keysByParent.set(parent, (keys = new Set()));
    return keys.size < keys.add(key).size;
  }
}

export function distinct(places: Place[]): Place[] {
  if (places.length < 2) return places;
  const seen = new PlaceSet();
  return places.filter((place) => seen.add(place));
}

/** Takes the values out of their parents and returns how many there were. */
export function removeAll(places: readonly Place[]): number {
  const doomed = new PlaceSet();
  const count = places.filter((place) => doomed.add(place)).length;
  for (const [parent, keys] of doomed.keysByParent) {
    if (isObject(parent)) for (const name of keys) parent.delete(name as Bytes);
    else {
      let kept = 0;
      for (const [at, item] of parent.entries()) if (!keys.has(at)) parent[kept++] = item;
      parent.length = kept;
    }
  }
  return count;
}

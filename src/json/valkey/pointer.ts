// valkey-json sets and deletes by JSON Pointer (RFC 6901), and forgets to escape the names that it makes one of:
// a `~` in any name, and a `/` in the name of a new member. `$["a/b"]` thus adds {"a":{"b":...}}.
import type { Bytes } from "../../base/bytes.js";
import type { Allowance } from "../limits.js";
import { isIndex, type Place, type Trail } from "../place.js";
import { HEAP_BYTES, isArray, isObject, type JsonValue } from "../value.js";

const unescaped = (name: Bytes): Bytes => name.replace(/~[01]/g, (escape) => (escape === "~0" ? "~" : "/"));

/** The trail itself if all is well. Undefined if the pointer is malformed, and so reaches nothing. */
export function pointerOf(trail: Trail, isNew: boolean): Trail | undefined {
  const last = trail[trail.length - 1];
  const names = isNew && last.includes("/") ? [...trail.slice(0, -1), ...last.split("/")] : trail;
  if (!names.some((name) => name.includes("~"))) return names;
  return names.some((name) => /~(?![01])/.test(name)) ? undefined : names.map(unescaped);
}

/** Pays for the pointer itself, and for what `makePlace` might make where it strays from the place. */
export function payForPointer(pointer: Trail, trail: Trail, allowance: Allowance): void {
  for (const [at, name] of pointer.entries())
    allowance.spend(
      name === trail[at] ? HEAP_BYTES.slot : HEAP_BYTES.object + (isIndex(name) ? Number(name) * HEAP_BYTES.slot : 0),
    );
}

function childOf(place: Place, name: Bytes): Place {
  const fits = isObject(place.value) || (isArray(place.value) && (isIndex(name) || name === "-"));
  const container: JsonValue = fits ? place.value : isIndex(name) ? [] : new Map();
  const parent = place.holding(container);
  if (!isArray(container)) return parent.member(name) ?? parent.child(name, null);
  const at = name === "-" ? container.length : Number(name);
  while (container.length <= at) container.push(null);
  return parent.child(at, container[at]);
}

/** Makes whatever containers are missing on the way, in place of what is there. */
export const makePlace = (root: Place, pointer: Trail): Place => pointer.reduce(childOf, root);

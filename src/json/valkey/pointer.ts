// valkey-json sets and deletes by JSON Pointer (RFC 6901), and forgets to escape the names that it makes one of:
// a `~` in any name, and a `/` in the name of a new member. `$["a/b"]` thus adds {"a":{"b":...}}.
import type { Bytes } from "../../base/bytes.js";
import type { Allowance } from "../limits.js";
import { isIndex, type Place, type Trail } from "../place.js";
import { HEAP_BYTES, isArray, isObject, type JsonValue } from "../value.js";

const unescaped = (name: Bytes): Bytes => name.replace(/~[01]/g, (escape) => (escape === "~0" ? "~" : "/"));

const STRAY_TILDE = /~(?![01])/;

/** The trail itself if no name holds `~0` or `~1`. */
export const withEscapesRead = (trail: Trail): Trail =>
  trail.some((name) => /~[01]/.test(name)) ? trail.map(unescaped) : trail;

export const breaksPointer = (trail: Trail, isNew: boolean): boolean =>
  (isNew && trail[trail.length - 1].includes("/")) || trail.some((name) => STRAY_TILDE.test(name));

/** Undefined if the pointer is malformed, and so reaches nothing. */
export function pointerOf(trail: Trail, isNew: boolean): Trail | undefined {
  const names = isNew ? [...trail.slice(0, -1), ...trail[trail.length - 1].split("/")] : trail;
  return names.some((name) => STRAY_TILDE.test(name)) ? undefined : withEscapesRead(names);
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

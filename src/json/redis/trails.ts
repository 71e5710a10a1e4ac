// Which of a path's matches JSON.SET and JSON.DEL go to, and in which order.
import { type Bytes, compareBytes } from "../../base/bytes.js";
import type { Allowance } from "../limits.js";
import type { Place, Trail } from "../place.js";
import { HEAP_BYTES } from "../value.js";

const numberIn = (key: Bytes): number | undefined => (/^\+?\d{1,19}$/.test(key) ? Number(key) : undefined);

/** Names in byte order, then numbers from high to low: a deletion does not move what is still to be deleted. */
function compareTrails(a: Trail, b: Trail): number {
  for (let at = 0; at < a.length && at < b.length; at++) {
    if (a[at] === b[at]) continue;
    const [x, y] = [numberIn(a[at]), numberIn(b[at])];
    if (x === undefined || y === undefined) return x === y ? compareBytes(a[at], b[at]) : x === undefined ? -1 : 1;
    if (x !== y) return y - x;
  }
  return b.length - a.length;
}

export const trailsOf = (places: readonly Place[], allowance: Allowance): Trail[] =>
  places.map(({ trail }) => {
    allowance.spend(trail.reduce<number>((sum, key) => sum + key.length + HEAP_BYTES.slot, HEAP_BYTES.array));
    return trail;
  });

/** Leaves out each trail whose text begins with that of another. */
function outermostBy(spell: (trail: Trail) => Bytes, trails: readonly Trail[]): Trail[] {
  const texts = trails.map(spell);
  const outermost = new Set<Bytes>();
  let last: Bytes | undefined;
  for (const text of texts.toSorted(compareBytes))
    if (last === undefined || !text.startsWith(last)) outermost.add((last = text));
  return trails.filter((_, at) => outermost.has(texts[at])).sort(compareTrails);
}

/** Leaves out what lies within another match. */
export const outermostOf = (trails: readonly Trail[]): Trail[] =>
  outermostBy((trail) => trail.map((key) => `${key.length}:${key}`).join(""), trails);

/** The module's way of doing that also leaves out `ab` beside `a`, and items 10 to 19 beside item 1. */
export const outermostByText = (trails: readonly Trail[]): Trail[] => outermostBy((trail) => trail.join(), trails);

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

/**
 * Leaves out what lies within another match. The module decides that by the text of the trails, and so also leaves
 * out `ab` beside `a`, and items 10 to 19 beside item 1.
 */
export function outermostTrails(places: readonly Place[], allowance: Allowance, onMistake: () => void): Trail[] {
  if (places.length < 2) return places.map(({ trail }) => trail);
  const trails = trailsOf(places, allowance).map((trail) => ({ trail, text: trail.join() }));
  const outermost = new Set<Bytes>();
  let last: Bytes | undefined;
  let isMistaken = false;
  for (const text of trails.map(({ text }) => text).sort(compareBytes)) {
    if (last === undefined || !text.startsWith(last)) outermost.add((last = text));
    else isMistaken ||= last !== "" && text !== last && text[last.length] !== ",";
  }
  if (isMistaken) onMistake();
  return trails.flatMap(({ trail, text }) => (outermost.has(text) ? [trail] : [])).sort(compareTrails);
}

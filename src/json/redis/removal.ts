import { isIndex, type Place, type Trail } from "../place.js";
import { isArray, isObject, type JsonArray, type JsonObject } from "../value.js";
import { MemberOrder } from "./member-order.js";

/** Removes one item after another, at indexes that never rise, without moving the rest each time. */
class ArrayRemoval {
  /** The items after the one that was removed last, backwards. */
  private readonly tail: JsonArray = [];

  constructor(private readonly array: JsonArray) {}

  remove(key: string): boolean {
    const at = Number(key);
    if (!isIndex(key) || at >= this.array.length + this.tail.length) return false;
    for (const item of this.array.splice(at).reverse()) this.tail.push(item);
    this.tail.pop();
    return true;
  }

  settle(): void {
    for (const item of this.tail.reverse()) this.array.push(item);
  }
}

/** Takes trails in the order of `outermostOf`, and returns how many values went. One that comes twice counts twice. */
export function removeAlong(root: Place, trails: readonly Trail[]): number {
  const removals = new Map<JsonArray | JsonObject, ArrayRemoval | MemberOrder>();
  const removed = trails.filter((trail) => {
    const parent = (trail.length > 0 && root.follow(trail.slice(0, -1))?.value) || null;
    if (!isArray(parent) && !isObject(parent)) return false;
    const removal = removals.get(parent) ?? (isArray(parent) ? new ArrayRemoval(parent) : new MemberOrder(parent));
    removals.set(parent, removal);
    return removal.remove(trail[trail.length - 1]);
  });
  for (const removal of removals.values()) removal.settle();
  return removed.length;
}

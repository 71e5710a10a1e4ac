import { copyOf, isObject, type JsonValue } from "../value.js";
import { MemberOrder } from "./member-order.js";

/** JSON Merge Patch (RFC 7396). It changes `target` if both are objects, and shares nothing with the patch. */
export function merged(target: JsonValue, patch: JsonValue): JsonValue {
  if (!isObject(patch)) return copyOf(patch);
  const object = isObject(target) ? target : new Map<string, JsonValue>();
  const order = [...patch.values()].includes(null) ? new MemberOrder(object) : undefined;
  for (const [name, value] of patch) {
    if (value === null) order?.remove(name);
    else (order ?? object).set(name, merged(object.get(name) ?? null, value));
  }
  order?.settle();
  return object;
}

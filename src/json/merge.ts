import { isObject, type JsonObject, type JsonValue } from "./value.js";

/** JSON Merge Patch (RFC 7396). Neither argument is changed, but the result shares parts of both. */
export function merged(target: JsonValue, patch: JsonValue): JsonValue {
  if (!isObject(patch)) return patch;
  const result: JsonObject = new Map(isObject(target) ? target : []);
  for (const [name, value] of patch) {
    if (value === null) result.delete(name);
    else result.set(name, merged(result.get(name) ?? null, value));
  }
  return result;
}

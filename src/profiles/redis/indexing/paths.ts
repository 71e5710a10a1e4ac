// How the module reads a key by a field's name or a JSON path.
import type { Bytes } from "../../../base/bytes.js";
import { type JsonPath, parsePathLazily } from "../../../json/path.js";
import { REDIS_COMPACT, stringify } from "../../../json/stringify.js";
import { isArray, isContainer, isNumber, type JsonValue } from "../../../json/value.js";
import type { Hash } from "../../../keyspace/hash.js";
import type { JsonDocument } from "../../../keyspace/json-document.js";
import type { Value, Wrapped } from "../../../search/aggregate/value.js";
import type { Document } from "../../../search/documents.js";
import type { Schema } from "../../../search/schema.js";

/** Undefined if it is malformed, or does not begin with `$`. Here `$name` is `$.name`. */
export function pathOf(text: Bytes): JsonPath | undefined {
  const path = parsePathLazily(/^\$\w/.test(text) ? `$.${text.slice(1)}` : text, "redis");
  return path.legacy || path.steps.at(-1)?.kind === "malformed" ? undefined : path;
}

/** Whether it names one place at most. */
export const isSinglePath = (text: Bytes): boolean =>
  pathOf(text)?.steps.every(
    (step) => ("names" in step ? step.names : "indexes" in step ? step.indexes : []).length === 1,
  ) ?? false;

export function selectorOf(identifier: Bytes): (document: Document) => JsonValue[] {
  const path = pathOf(identifier);
  return (document) => (path ? (document as JsonDocument).select(path) : []);
}

/** A boolean is a number, and a container is its text. */
export const scalarOf = (json: JsonValue): Wrapped["inner"] =>
  isContainer(json)
    ? stringify(json, REDIS_COMPACT)
    : isNumber(json)
      ? json.value
      : typeof json === "boolean"
        ? Number(json)
        : json;

/** Of several JSON values it gives the first. */
export function valueReader(keyType: Schema["keyType"], identifier: Bytes): (document: Document) => Value {
  if (keyType === "HASH") return (hash) => (hash as Hash).get(identifier);
  const select = selectorOf(identifier);
  return (document) => {
    const selected = select(document);
    return selected.length === 0 ? undefined : scalarOf(selected[0]);
  };
}

/** All that a path selects. It is sorted and computed with as the first of them, or that one's first element. */
export class Selection implements Wrapped {
  private constructor(
    readonly inner: Wrapped["inner"],
    readonly values: readonly JsonValue[],
  ) {}

  static of(values: readonly JsonValue[]): Selection | undefined {
    const first = values.length > 0 && isArray(values[0]) ? values[0][0] : values[0];
    return first === undefined ? undefined : new Selection(scalarOf(first), values);
  }
}

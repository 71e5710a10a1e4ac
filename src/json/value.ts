import type { Bytes } from "../base/bytes.js";

/** Strings and member names are UTF-8 bytes. */
export type JsonValue = null | boolean | Bytes | JsonNumber | JsonContainer;
export type JsonContainer = JsonArray | JsonObject;
export type JsonArray = JsonValue[];
/** A Map, since a plain object would put the member "2" before "10". */
export type JsonObject = Map<Bytes, JsonValue>;

/** How many containers may lie within one another. It bounds every recursion over a value. */
export const MAX_NESTING = 128;

/** A number that remembers how it was spelled. */
export class JsonNumber {
  constructor(
    readonly text: Bytes,
    /** Held as a 64-bit integer rather than as a double. */
    readonly isInteger: boolean,
  ) {}

  static integer(value: bigint | number): JsonNumber {
    return new JsonNumber(String(value), true);
  }

  get value(): number {
    return Number(this.text);
  }

  /** Negative, zero or positive; exact between integers. */
  compare(other: JsonNumber): number {
    const difference = this.value - other.value;
    const mayBeRounded = difference === 0 && this.isInteger && other.isInteger;
    return mayBeRounded ? Number(BigInt(this.text) - BigInt(other.text)) : difference;
  }
}

export const isString = (value: JsonValue): value is Bytes => typeof value === "string";
export const isBoolean = (value: JsonValue): value is boolean => typeof value === "boolean";
export const isNumber = (value: JsonValue): value is JsonNumber => value instanceof JsonNumber;
export const isArray = (value: JsonValue): value is JsonArray => Array.isArray(value);
export const isObject = (value: JsonValue): value is JsonObject => value instanceof Map;
export const isContainer = (value: JsonValue): value is JsonContainer => isArray(value) || isObject(value);

export const childrenOf = (value: JsonValue): readonly JsonValue[] =>
  isArray(value) ? value : isObject(value) ? [...value.values()] : [];

/** As JSON.TYPE names it. */
export function typeName(value: JsonValue): string {
  if (value === null) return "null";
  if (isNumber(value)) return value.isInteger ? "integer" : "number";
  return isArray(value) ? "array" : typeof value;
}

/** The same shape in new containers. */
export function mapScalars(value: JsonValue, convert: (scalar: JsonValue) => JsonValue): JsonValue {
  if (isArray(value)) return value.map((item) => mapScalars(item, convert));
  if (!isObject(value)) return convert(value);
  return new Map(Array.from(value, ([name, member]) => [name, mapScalars(member, convert)]));
}

export const copyOf = (value: JsonValue): JsonValue => mapScalars(value, (scalar) => scalar);

/** Zero for a scalar, one for a container of scalars. */
export const nestingOf = (value: JsonValue): number =>
  isContainer(value) ? 1 + childrenOf(value).reduce<number>((most, child) => Math.max(most, nestingOf(child)), 0) : 0;

/** Neither the order of members nor the spelling of numbers counts. */
export function areEqual(a: JsonValue, b: JsonValue | undefined): boolean {
  if (b === undefined) return false;
  if (isNumber(a)) return isNumber(b) && a.compare(b) === 0;
  if (isArray(a)) return isArray(b) && a.length === b.length && a.every((item, at) => areEqual(item, b[at]));
  if (!isObject(a)) return a === b;
  return isObject(b) && a.size === b.size && [...a].every(([name, member]) => areEqual(member, b.get(name)));
}

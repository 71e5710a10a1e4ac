import { type Bytes, detach } from "../base/bytes.js";
import { remembering } from "../base/remembering.js";

/** Strings and member names are UTF-8 bytes. */
export type JsonValue = null | boolean | Bytes | JsonNumber | JsonContainer;
export type JsonContainer = JsonArray | JsonObject;
export type JsonArray = JsonValue[];
/** A Map, since a plain object would put the member "2" before "10". */
export type JsonObject = Map<Bytes, JsonValue>;

/** How many containers may lie within one another, whatever the modules allow. It bounds every recursion over a value. */
export const MAX_NESTING = 1000;

/** Roughly what the heap spends on each kind of value. */
export const HEAP_BYTES = { slot: 16, scalar: 64, array: 48, object: 200 } as const;

/** One copy of a member's name for all documents and paths: it saves memory, and a Map need not read it to compare. */
export const sharedName = remembering(detach);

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

  /** Undefined for a double, and for an integer that needs all 64 bits without a sign. */
  get int64(): bigint | undefined {
    const value = this.isInteger ? BigInt(this.text) : undefined;
    return value !== undefined && value < 2n ** 63n ? value : undefined;
  }

  /** Negative, zero or positive; exact between signed 64-bit integers. */
  compare(other: JsonNumber): number {
    const difference = this.value - other.value;
    if (difference !== 0 || Number.isSafeInteger(this.value)) return difference;
    const [a, b] = [this.int64, other.int64];
    return a === undefined || b === undefined ? 0 : Number(a - b);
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

/** Shares the scalars, which never change. */
export function copyOf(value: JsonValue): JsonValue {
  if (isArray(value)) return value.map(copyOf);
  return isObject(value) ? new Map(Array.from(value, ([name, member]) => [name, copyOf(member)])) : value;
}

export const sumOverChildren = (value: JsonValue, measure: (child: JsonValue) => number): number =>
  childrenOf(value).reduce<number>((sum, child) => sum + measure(child), 0);

export const lengthOfNames = (object: JsonObject): number =>
  [...object.keys()].reduce((sum, name) => sum + name.length, 0);

/** The bytes that a copy takes. Its text counts although it is shared, since one day it will be printed. */
export function weightOf(value: JsonValue): number {
  if (!isContainer(value))
    return HEAP_BYTES.slot + (isString(value) ? value : isNumber(value) ? value.text : "").length;
  const own = isArray(value) ? HEAP_BYTES.array : HEAP_BYTES.object + lengthOfNames(value);
  return own + sumOverChildren(value, weightOf);
}

/** Zero for a scalar, one for a container of scalars. */
export const nestingOf = (value: JsonValue): number =>
  isContainer(value) ? 1 + childrenOf(value).reduce<number>((most, child) => Math.max(most, nestingOf(child)), 0) : 0;

const haveOneValue = (a: JsonNumber, b: JsonNumber): boolean => a.compare(b) === 0;

/** The order of members does not count. */
export function areEqual(a: JsonValue, b: JsonValue | undefined, sameNumber = haveOneValue): boolean {
  if (b === undefined) return false;
  if (isNumber(a)) return isNumber(b) && sameNumber(a, b);
  if (isArray(a))
    return isArray(b) && a.length === b.length && a.every((item, at) => areEqual(item, b[at], sameNumber));
  if (!isObject(a)) return a === b;
  return (
    isObject(b) && a.size === b.size && [...a].every(([name, member]) => areEqual(member, b.get(name), sameNumber))
  );
}

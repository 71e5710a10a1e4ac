// What both modules do to a single value.
import type { Bytes } from "../../base/bytes.js";
import type { Allowance } from "../../json/limits.js";
import {
  areEqual,
  copyOf,
  HEAP_BYTES,
  isArray,
  isBoolean,
  isNumber,
  isObject,
  isString,
  type JsonArray,
  type JsonNumber,
  type JsonObject,
  type JsonValue,
} from "../../json/value.js";
import { type Reply, status } from "../../protocol/reply.js";

/** The type of value that a command works on. */
export interface Kind<T extends JsonValue> {
  readonly is: (value: JsonValue) => value is T;
  readonly name: "an array" | "an object" | "a string" | "a number" | "a bool";
}

export const ARRAY: Kind<JsonArray> = { is: isArray, name: "an array" };
export const OBJECT: Kind<JsonObject> = { is: isObject, name: "an object" };
export const STRING: Kind<Bytes> = { is: isString, name: "a string" };
export const NUMBER: Kind<JsonNumber> = { is: isNumber, name: "a number" };
export const BOOLEAN: Kind<boolean> = { is: isBoolean, name: "a bool" };

/** The options of JSON.GET. */
export const LAYOUT_OPTIONS = new Map<Bytes, "indent" | "newline" | "space">([
  ["INDENT", "indent"],
  ["NEWLINE", "newline"],
  ["SPACE", "space"],
]);

/** Gives the new length. */
export function insertCopies(array: JsonArray, at: number, items: readonly JsonValue[]): number {
  const tail = array.splice(at);
  for (const item of items) array.push(copyOf(item));
  for (const item of tail) array.push(item);
  return array.length;
}

/** An index beyond either end means the item at that end. It stays if `answer` throws. */
export function popItem(array: JsonArray, index: number, answer: (item: JsonValue) => Reply): Reply {
  if (array.length === 0) return null;
  const at = index < 0 ? Math.max(index + array.length, 0) : Math.min(index, array.length - 1);
  const reply = answer(array[at]);
  array.splice(at, 1);
  return reply;
}

/** Keeps the items from `start` up to but not including `end`, and gives their number. */
export function trim(array: JsonArray, start: number, end: number): number {
  array.splice(end);
  array.splice(0, start);
  return array.length;
}

export function indexIn(
  array: JsonArray,
  wanted: JsonValue,
  [start, end]: readonly [number, number],
  sameNumber?: (a: JsonNumber, b: JsonNumber) => boolean,
): number {
  for (let at = start; at < Math.min(end, array.length); at++) if (areEqual(array[at], wanted, sameNumber)) return at;
  return -1;
}

export function namesOf(object: JsonObject, allowance: Allowance): Bytes[] {
  const names = [...object.keys()];
  for (const name of names) allowance.spend(name.length + HEAP_BYTES.slot);
  return names;
}

/** One way to give a value as nested replies. */
export interface Nesting {
  number(value: JsonNumber): Reply;
  boolean(value: boolean): Reply;
  array(items: Reply[]): Reply;
  object(members: Reply[][]): Reply;
}

/** What both modules' JSON.RESP have in common. */
export const RESP: Pick<Nesting, "boolean" | "array"> = {
  boolean: (value) => status(String(value)),
  array: (items) => [status("["), ...items],
};

export function asReply(value: JsonValue, nesting: Nesting, allowance: Allowance): Reply {
  const nested = (child: JsonValue): Reply => asReply(child, nesting, allowance);
  allowance.spend(HEAP_BYTES.scalar + (isString(value) ? value.length : 0));
  if (isArray(value)) return nesting.array(value.map(nested));
  if (isObject(value)) return nesting.object(Array.from(value, (member) => member.map(nested)));
  return isNumber(value) ? nesting.number(value) : isBoolean(value) ? nesting.boolean(value) : value;
}

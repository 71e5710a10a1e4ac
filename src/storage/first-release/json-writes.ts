// What the first release made of a JSON write. It is kept for the logs of that release alone, and must never change.
import type { Bytes } from "../../base/bytes.js";
import { type Place, removeAll } from "../../json/place.js";
import { doubleOf, type Operation } from "../../json/redis/numbers.js";
import { spellInFull } from "../../json/spelling.js";
import {
  isArray,
  isBoolean,
  isNumber,
  isObject,
  isString,
  type JsonArray,
  JsonNumber,
  type JsonValue,
} from "../../json/value.js";
import type { Database } from "../../keyspace/database.js";
import { JsonDocument } from "../../keyspace/json-document.js";
import type { Flavor } from "../../profiles/identity.js";
import { Walk } from "./json-paths.js";
import { readExactly } from "./json-text.js";

/** Gives the new value of a place, or nothing if it stays or has been changed within. `args` follow the path. */
type Edit = (value: JsonValue, args: readonly Bytes[], flavor: Flavor) => JsonValue | undefined;

const ifInt64 = (value: bigint): JsonNumber | undefined =>
  BigInt.asIntN(64, value) === value ? JsonNumber.integer(value) : undefined;

function exactResult(operation: Operation, x?: bigint, y?: bigint): JsonNumber | undefined {
  if (x === undefined || y === undefined) return undefined;
  if (operation === "power") return y >= 0n && y < 64n ? ifInt64(x ** y) : undefined;
  return ifInt64(operation === "add" ? x + y : x * y);
}

const calculation =
  (operation: Operation): Edit =>
  (a, [operand], flavor) => {
    const b = readExactly(operand, flavor);
    if (!isNumber(a) || !isNumber(b)) return undefined;
    const result = { add: a.value + b.value, multiply: a.value * b.value, power: a.value ** b.value }[operation];
    const exact = exactResult(operation, a.int64, b.int64);
    if (flavor === "redis") return exact ?? doubleOf(result);
    const integer = operation === "add" ? exact : Number.isInteger(result) ? ifInt64(BigInt(result)) : undefined;
    return integer ?? new JsonNumber(spellInFull(result), false);
  };

function cleared(value: JsonValue, flavor: Flavor): JsonValue | undefined {
  if (isArray(value)) return [];
  if (isObject(value)) return new Map();
  if (isNumber(value))
    return value.value === 0 ? undefined : readExactly(value.isInteger || flavor === "redis" ? "0" : "0.0");
  return value && flavor === "valkey" ? (isString(value) ? "" : false) : undefined;
}

function merged(target: JsonValue, patch: JsonValue): JsonValue {
  if (!isObject(patch)) return patch;
  const result = new Map(isObject(target) ? target : []);
  for (const [name, value] of patch)
    if (value === null) result.delete(name);
    else result.set(name, merged(result.get(name) ?? null, value));
  return result;
}

const inArray =
  (change: (array: JsonArray, args: readonly Bytes[], flavor: Flavor) => void): Edit =>
  (value, args, flavor) => {
    if (isArray(value)) change(value, args, flavor);
    return undefined;
  };

function insert(array: JsonArray, at: number, texts: readonly Bytes[], flavor: Flavor): void {
  const tail = array.splice(at);
  for (const text of texts) array.push(readExactly(text, flavor));
  for (const item of tail) array.push(item);
}

function trim(array: JsonArray, bounds: readonly Bytes[], flavor: Flavor): void {
  const fromEnd = (index: number): number => (index < 0 ? Math.max(index + array.length, 0) : index);
  const [start, stop] = bounds.map((bound) => (flavor === "redis" ? fromEnd(Number(bound)) : Number(bound)));
  array.splice(Math.max(stop + 1, 0));
  array.splice(0, Math.max(start, 0));
}

const EDITS: Readonly<Record<string, Edit>> = {
  "JSON.SET": (_, [json], flavor) => readExactly(json, flavor),
  "JSON.MERGE": (value, [json], flavor) => merged(value, readExactly(json, flavor)),
  "JSON.CLEAR": (value, _, flavor) => cleared(value, flavor),
  "JSON.TOGGLE": (value) => (isBoolean(value) ? !value : undefined),
  "JSON.STRAPPEND": (value, [json]) => (isString(value) ? value + (readExactly(json) as Bytes) : undefined),
  "JSON.NUMINCRBY": calculation("add"),
  "JSON.NUMMULTBY": calculation("multiply"),
  "JSON.NUMPOWBY": calculation("power"),
  "JSON.ARRAPPEND": inArray((array, texts, flavor) => insert(array, array.length, texts, flavor)),
  "JSON.ARRINSERT": inArray((array, [at, ...texts], flavor) => insert(array, Number(at), texts, flavor)),
  "JSON.ARRPOP": inArray((array, [at = "-1"]) => array.splice(Math.min(Number(at), array.length - 1), 1)),
  "JSON.ARRTRIM": inArray(trim),
};

function write(db: Database, flavor: Flavor, name: string, [key, path = ".", ...args]: readonly Bytes[]): boolean {
  const document = db.get(key);
  const isRoot = path === "$" || path === ".";
  const deletes = name === "JSON.DEL" || name === "JSON.FORGET";
  if (isRoot && deletes) db.delete(key);
  else if (isRoot && (name === "JSON.SET" || (name === "JSON.MERGE" && !document))) {
    db.set(key, new JsonDocument(readExactly(args[0], flavor)));
    if (flavor === "valkey") db.setExpiry(key, undefined);
  } else if (document instanceof JsonDocument) {
    const { places, vacancies } = new Walk(path, document.top, flavor);
    const edit = (place: Place): void => {
      const value = EDITS[name](place.value, args, flavor);
      if (value !== undefined) place.put(value);
    };
    if (deletes) removeAll(places.filter(({ depth }) => depth > 0));
    else places.forEach(edit);
    if (name === "JSON.SET" || name === "JSON.MERGE")
      for (const place of vacancies) place.put(readExactly(args[0], flavor));
  } else return false;
  db.changed(key, "module", name.toLowerCase());
  return true;
}

/** Returns whether the documents were there. */
export function repeatJsonWrite(db: Database, flavor: Flavor, [command, ...args]: readonly Bytes[]): boolean {
  const name = command.toUpperCase();
  if (name === "JSON.STRAPPEND" && args.length === 2) args.splice(1, 0, ".");
  if (name !== "JSON.MSET") return write(db, flavor, name, args);
  const assignments = Array.from({ length: args.length / 3 }, (_, at) => args.slice(3 * at, 3 * at + 3));
  return assignments.map((assignment) => write(db, flavor, "JSON.SET", assignment)).every(Boolean);
}

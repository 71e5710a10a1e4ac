import { type Bytes, isValidUtf8 } from "../../base/bytes.js";
import { JsonError, type JsonFault } from "../../json/errors.js";
import { parseJson } from "../../json/parse.js";
import { parsePath } from "../../json/path.js";
import { spellShortest } from "../../json/spelling.js";
import { stringify } from "../../json/stringify.js";
import { isContainer, isNumber, JsonNumber, type JsonValue, mapScalars } from "../../json/value.js";
import { CommandError } from "../../protocol/errors.js";
import { formatDouble } from "../../base/numbers.js";
import { double, type ProtocolVersion, type Reply } from "../../protocol/reply.js";
import { asInt64, doubleResult, exactResult } from "./arithmetic.js";
import type { Dialect, Range } from "./dialect.js";
import { valkeyDialect } from "./valkey-dialect.js";

const FIXED_WORDING: Partial<Record<JsonFault, Bytes>> = {
  "malformed JSON": "ERR expected value",
  "malformed command": "ERR syntax error",
  "new key below the root": "ERR new objects must be created at the root",
  "index out of bounds": "ERR index out of bounds",
  "no such key": "ERR could not perform this operation on a key that doesn't exist",
  "not a document": "Existing key has wrong Redis type",
  "argument not a number": "ERR bad input number",
  "argument not a string": "WRONGTYPE wrong type of path value - expected string",
  "argument not an integer": "Couldn't parse as integer",
  "sum overflows": "ERR result is not a number",
  "product overflows": "ERR result is not a number",
  "document too deep": "ERR recursion limit exceeded",
};

const PATH_COMPLAINTS: Partial<Record<JsonFault, string>> = {
  "no such path": "does not exist",
  "not a number": "does not exist or does not contains a number",
  "not a boolean": "does not exist or not a bool",
  "not a string": "does not exist or not a string",
  "not an object": "does not exist or not an object",
  "not an array": "does not exist or not an array",
};

function reword({ fault }: JsonError, path: Bytes): CommandError {
  const complaint = PATH_COMPLAINTS[fault] ?? `is not valid: ${fault}`;
  return new CommandError(fault, { path }, FIXED_WORDING[fault] ?? `ERR Path '${path}' ${complaint}`);
}

const doubleOf = (value: number): JsonNumber => new JsonNumber(spellShortest(value, -5, 15), false);

/** RedisJSON keeps a number's value and forgets its spelling. */
function parseValue(text: Bytes): JsonValue {
  if (!isValidUtf8(text)) throw new JsonError("malformed JSON");
  return mapScalars(parseJson(text), (value) => (isNumber(value) && !value.isInteger ? doubleOf(value.value) : value));
}

function cleared(value: JsonValue): JsonValue | undefined {
  if (isNumber(value)) return value.value === 0 ? undefined : JsonNumber.integer(0);
  return isContainer(value) ? valkeyDialect.cleared(value) : undefined;
}

const fromEnd = (index: number, length: number): number => (index < 0 ? Math.max(index + length, 0) : index);

const searchRange = (start: number, stop: number, length: number): Range => [
  Math.min(fromEnd(start, length), Math.max(length - 1, 0)),
  stop === 0 ? length : fromEnd(stop, length),
];

const doubleReply = (value: number): Reply => double(formatDouble(value));

function numbersReply(results: (JsonNumber | null)[], legacy: boolean, protocol: ProtocolVersion): Reply {
  if (protocol === 3) return results.map((result) => result && (asInt64(result) ?? doubleReply(result.value)));
  return stringify(legacy ? (results.findLast((result) => result !== null) ?? null) : results);
}

/** RedisJSON, as Redis 8.0 ships it. */
export const redisDialect: Dialect = {
  parsePath: (text) => parsePath(text, "redis"),
  parseValue,
  reword,

  eventClass: "module",
  keepsExpiry: true,
  nothingSet: null,
  checksConditionFirst: true,
  newKeyInMset: "new key below the root",
  legacyAnswer: "last",
  measuringNeedsKey: true,
  nilInMget: ["not a document", "no such path"],
  nilInObjlen: ["no such path"],
  noNames: null,

  calculate: (operation, a, b) => exactResult(operation, a, b) ?? doubleOf(doubleResult(operation, a, b)),
  cleared,
  trimRange: (start, stop, length) => [fromEnd(start, length), fromEnd(stop, length) + 1],
  searchRange,

  numbersReply,
  typesReply: (names, protocol) => (protocol === 3 ? [names] : names),
  doubleReply,
  membersReply: (members) => members.flat(),
};

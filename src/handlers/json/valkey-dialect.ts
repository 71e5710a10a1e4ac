import { parseJson } from "../../json/parse.js";
import { parsePathLazily } from "../../json/path.js";
import { spellInFull, spellShortest } from "../../json/spelling.js";
import { isArray, isNumber, isObject, isString, JsonNumber, type JsonValue } from "../../json/value.js";
import { OK, type Reply, status } from "../../protocol/reply.js";
import { doubleResult, exactResult, ifInt64 } from "./arithmetic.js";
import type { Dialect, Operation } from "./dialect.js";

/** A sum is an integer if its operands are. A product is always computed in doubles, and is an integer if whole. */
function calculate(operation: Operation, a: JsonNumber, b: JsonNumber): JsonNumber {
  const result = doubleResult(operation, a, b);
  const integer =
    operation === "add" ? exactResult(operation, a, b) : Number.isInteger(result) ? ifInt64(BigInt(result)) : undefined;
  return integer ?? new JsonNumber(spellInFull(result), false);
}

function cleared(value: JsonValue): JsonValue | undefined {
  if (isArray(value)) return value.length > 0 ? [] : undefined;
  if (isObject(value)) return value.size > 0 ? new Map() : undefined;
  if (isNumber(value))
    return value.value === 0 ? undefined : new JsonNumber(value.isInteger ? "0" : "0.0", value.isInteger);
  return value ? (isString(value) ? "" : false) : undefined;
}

/** The reply passes through a double, even where the document holds the exact integer. */
function numbersReply(results: (JsonNumber | null)[], legacy: boolean): Reply {
  const texts = results.map((result) => result && spellInFull(result.value));
  return legacy ? (texts.findLast((text) => text !== null) ?? null) : `[${texts.map(String).join(",")}]`;
}

/** valkey-json 1.0.2. */
export const valkeyDialect: Dialect = {
  parsePath: parsePathLazily,
  parseValue: parseJson,
  reword: (error) => error,

  eventClass: "generic",
  keepsExpiry: false,
  nothingSet: OK,
  checksConditionFirst: false,
  newKeyInMset: "malformed command",
  legacyAnswer: "first",
  measuringNeedsKey: false,
  nilInMget: ["malformed path", "no such path"],
  nilInObjlen: [],
  noNames: [],

  calculate,
  cleared,
  // Negative bounds do not count from the end here, but for a search that stops at -1.
  trimRange: (start, stop) => [Math.max(start, 0), Math.max(stop + 1, 0)],
  searchRange: (start, stop, length) => [Math.max(start, 0), stop === 0 || stop === -1 ? length : stop],

  numbersReply,
  typesReply: (names) => (names === null ? null : Array.isArray(names) ? names.map(status) : status(names)),
  doubleReply: (value) => spellShortest(value, -6, 20),
  membersReply: (members) => members,
};

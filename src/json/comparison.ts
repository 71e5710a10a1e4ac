// The comparisons in the filters of a path.
import { compareBytes } from "../base/bytes.js";
import { isBoolean, isNumber, isString, type JsonValue } from "./value.js";

export type Operator = "==" | "!=" | "<" | "<=" | ">" | ">=";

export const OPERATOR = /[=!]=|[<>]=?/y;

export const HOLDS: Readonly<Record<Operator, (order: number) => boolean>> = {
  "==": (order) => order === 0,
  "!=": (order) => order !== 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

/** Undefined unless both are numbers, both strings or both booleans. */
export function orderOf(a: JsonValue, b: JsonValue): number | undefined {
  if (isNumber(a) && isNumber(b)) return a.compare(b);
  if (isString(a) && isString(b)) return compareBytes(a, b);
  return isBoolean(a) && isBoolean(b) ? Number(a) - Number(b) : undefined;
}

import type { Bytes } from "../../base/bytes.js";
import { exp, log, log2 } from "../../base/rounded-powers.js";
import type { Operator } from "./expression.js";
import type { Compare, Expression, Value } from "./value.js";

/** A function of the expression language. */
export interface Builtin {
  readonly minArgs: number;
  readonly maxArgs: number;
  bind(args: readonly Expression[]): Expression;
}

export const unary = (apply: (value: Value) => Value): Builtin => ({
  minArgs: 1,
  maxArgs: 1,
  bind:
    ([arg]) =>
    (row) =>
      apply(arg(row)),
});

export const variadic = (minArgs: number, maxArgs: number, apply: (values: Value[]) => Value): Builtin => ({
  minArgs,
  maxArgs,
  bind: (args) => (row) => apply(args.map((arg) => arg(row))),
});

/** An operator that always evaluates both sides. */
export const infix = (precedence: number, apply: (left: Value, right: Value) => Value): Operator => ({
  precedence,
  bind: (right) => (left, row) => apply(left, right(row)),
});

/** Adapts each entry of a table to one dialect's rules of conversion. */
export const mapTable = <From, To>(table: Record<string, From>, adapt: (entry: From) => To): Record<string, To> =>
  Object.fromEntries(Object.entries(table).map(([name, entry]) => [name, adapt(entry)]));

export const MATHEMATICS: Record<string, (value: number) => number> = {
  abs: Math.abs,
  ceil: Math.ceil,
  exp,
  floor: Math.floor,
  log,
  log2,
  sqrt: Math.sqrt,
};

const RELATIONS: Record<string, (order: number) => boolean> = {
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  "==": (order) => order === 0,
  "!=": (order) => order !== 0,
  ">=": (order) => order >= 0,
  ">": (order) => order > 0,
};

/** The six comparisons. Values that have no order count as equal. */
export const comparisons = (
  precedence: number,
  compare: Compare,
  asValue: (holds: boolean) => Value = Number,
): Record<string, Operator> =>
  mapTable(RELATIONS, (holds) => infix(precedence, (left, right) => asValue(holds(compare(left, right) || 0))));

/** Each search for `part` goes on `stride` bytes after the start of the last one found. */
export function countOccurrences(text: Bytes, part: Bytes, stride: number): number {
  if (part === "") return text.length + 1;
  let count = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + stride)) count++;
  return count;
}

/** A negative offset counts from the end, and a negative length stops that far before it. */
export function substring(text: Bytes, offset: number, length: number): Bytes {
  const start = offset < 0 ? text.length + offset : offset;
  return start < 0 ? "" : text.slice(start, length < 0 ? length : start + length);
}

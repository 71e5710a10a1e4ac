import type { Bytes } from "../../base/bytes.js";
import { parseLooseDouble } from "../../base/numbers.js";

/** `undefined` is a value that a row lacks, and is left out of the reply; `null` is one that is sent as a nil. */
export type Value = number | Bytes | boolean | null | undefined | readonly Value[] | Wrapped;

/** Counts as the value inside it, but may be shown as more than that. */
export interface Wrapped {
  readonly inner: number | Bytes | null;
}

/** Values by slot. Names are turned into slots once, when the command is parsed. */
export type Row = Value[];

export type Expression = (row: Row) => Value;

/** Negative, zero or positive; NaN for values that have no order. */
export type Compare<T = Value> = (a: T, b: T) => number;

export const isList = (value: Value): value is readonly Value[] => Array.isArray(value);

export const isNil = (value: Value): value is null | undefined => value === undefined || value === null;

export const isWrapped = (value: Value): value is Wrapped =>
  typeof value === "object" && value !== null && !isList(value);

export const unwrapped = (value: Value): Exclude<Value, Wrapped> => (isWrapped(value) ? value.inner : value);

export const compareNumbers = (a: number, b: number): number => (a === b ? 0 : a - b);

/** Text counts if C's `strtod` reads all of it, which holds for the empty string too. */
export function toNumber(value: Value): number | undefined {
  if (typeof value === "number") return value;
  if (typeof value === "boolean") return Number(value);
  if (typeof value !== "string") return isWrapped(value) ? toNumber(value.inner) : undefined;
  return value === "" ? 0 : parseLooseDouble(value.replace(/^[ \t-\r]+/, ""));
}

export type Identity = number | Bytes | boolean | null | undefined;

/** A Map key that equal values share. A list is spelled with characters that no bytes can hold. */
export const identityOf = (value: Value): Identity =>
  isList(value) ? `\u0100${value.map(identityOf).join("\u0101")}\u0102` : isWrapped(value) ? value.inner : value;

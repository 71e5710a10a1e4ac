import { type Bytes, compareBytes } from "../../../base/bytes.js";
import { CommandError } from "../../../protocol/errors.js";
import { formatSignificant } from "../../../search/number-format.js";
import { compareNumbers, isList, isNil, toNumber, type Value } from "../../../search/aggregate/value.js";

export const formatNumber = (value: number): Bytes =>
  Number.isInteger(value) && Math.abs(value) < 2 ** 63 ? String(BigInt(value)) : formatSignificant(value, 12);

/** A nil and a list have no text of their own. */
export const toText = (value: Value): Bytes =>
  typeof value === "string" ? value : typeof value === "number" ? formatNumber(value) : "";

export const isTrue = (value: Value): boolean =>
  typeof value === "object" ? !isNil(value) && value.length > 0 : value !== 0 && value !== "" && value !== undefined;

/** An error that a row causes. It fails the whole command. */
export const evaluationError = (wireText: Bytes): CommandError =>
  new CommandError("expression failed", { reason: wireText }, wireText);

export function requireNumber(value: Value): number {
  const number = toNumber(value);
  if (number === undefined) throw evaluationError(`Error converting string '${toText(value)}' to number`);
  return number;
}

/** A total order: nil comes first, and a number meets text as a number if the text is one. */
export function compare(a: Value, b: Value): number {
  if (isNil(a) || isNil(b)) return Number(!isNil(a)) - Number(!isNil(b));
  if (isList(a) && isList(b)) return a.length > 0 && b.length > 0 ? compare(a[0], b[0]) : a.length - b.length;
  if (typeof a === "number" || typeof b === "number") {
    const x = toNumber(a);
    const y = toNumber(b);
    if (x !== undefined && y !== undefined) return compareNumbers(x, y);
  }
  return compareBytes(toText(a), toText(b));
}

import { type Bytes, compareBytes } from "../../../base/bytes.js";
import { type Compare, compareNumbers, isList, isNil, toNumber, type Value } from "../../../search/aggregate/value.js";

/** Nothing for a nil or a list. */
export type ToText = (value: Value) => Bytes | undefined;

export const comparer = (toText: ToText): Compare =>
  function compare(a, b): number {
    if (typeof a === "number" && typeof b === "number") return compareNumbers(a, b);
    if (typeof a === "string" && typeof b === "string") return compareBytes(a, b);
    if (isList(a) && isList(b)) {
      const at = a.findIndex((item, at) => at < b.length && compare(item, b[at]) !== 0);
      return at < 0 ? a.length - b.length : compare(a[at], b[at]);
    }
    const [x, y] = [toNumber(a), toNumber(b)];
    if (x !== undefined && y !== undefined) return compareNumbers(x, y);
    const [left, right] = [toText(a), toText(b)];
    return left === undefined || right === undefined ? NaN : compareBytes(left, right);
  };

const unlessAnyNil = (items: readonly Value[]): Value => (items.some(isNil) ? undefined : items);

/** Lets a function of one value work on each item of a list. */
export const itemwise = (apply: (value: Value) => Value): ((value: Value) => Value) =>
  function each(value): Value {
    return isList(value) ? unlessAnyNil(value.map(each)) : apply(value);
  };

/** The same for two values. A list pairs off with another of its length, or each of its items meets a single value. */
export const pairwise = (apply: (a: Value, b: Value) => Value): ((a: Value, b: Value) => Value) =>
  function each(a, b): Value {
    if (!isList(a)) return isList(b) ? unlessAnyNil(b.map((item) => each(a, item))) : apply(a, b);
    if (isList(b) && a.length !== b.length) return undefined;
    return unlessAnyNil(a.map((item, at) => each(item, isList(b) ? b[at] : b)));
  };

/** As C++ casts a double: what does not fit 64 bits becomes the lowest integer. */
export const toInt64 = (value: number): number => (Math.abs(value) < 2 ** 63 ? Math.trunc(value) : -(2 ** 63));

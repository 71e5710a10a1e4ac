import { type Bytes, compareBytes } from "../../../base/bytes.js";
import { CommandError } from "../../../protocol/errors.js";
import {
  compareNumbers,
  isList,
  isNil,
  isWrapped,
  unwrapped,
  type Value,
  type Wrapped,
} from "../../../search/aggregate/value.js";
import { formatSignificant } from "../../../search/number-format.js";
import { parseDecimal } from "../numbers.js";
import { fixed } from "../replies.js";

/** What a function gives that had no number to work on. It prints as `nan`, and the NaN of arithmetic as `-nan`. */
export const NOT_A_NUMBER: Wrapped = { inner: NaN };

export function formatNumber(value: number): Bytes {
  if (Number.isSafeInteger(value)) return String(value);
  if (Number.isInteger(value) && value < 2 ** 63 && value >= -(2 ** 63)) return String(BigInt(value));
  return Number.isNaN(value) ? "-nan" : formatSignificant(value, 12);
}

/** A nil and a list have no text of their own. */
export function toText(value: Value): Bytes {
  if (typeof value === "string") return value;
  if (value === NOT_A_NUMBER) return "nan";
  const inner = unwrapped(value);
  return typeof inner === "string" ? inner : typeof inner === "number" ? formatNumber(inner) : "";
}

export function toNumber(value: Value): number | undefined {
  if (typeof value === "number") return value;
  const inner = unwrapped(value);
  return typeof inner === "string" ? parseDecimal(inner) : typeof inner === "number" ? inner : undefined;
}

export const isTrue = (value: Value): boolean =>
  typeof value === "number"
    ? value !== 0
    : typeof value === "string" || isList(value)
      ? value.length > 0
      : value === NOT_A_NUMBER;

const madeLists = new WeakSet<readonly Value[]>();

/** Marks the list that a function gives. GROUPBY takes its items, but to a reducer it is one value. */
export function madeByFunction(list: Bytes[]): Value {
  madeLists.add(list);
  return list;
}

/** Whether a reducer that can take the items of a list takes those of this value. */
export const spreads = (value: Value): value is Value[] => isList(value) && !madeLists.has(value);

/** An error that a row causes. */
export const evaluationError = (wireText: Bytes): CommandError =>
  new CommandError("expression failed", { reason: wireText }, wireText);

const spelled = (value: Value): Bytes =>
  typeof value === "number" ? fixed(value) : typeof value === "string" ? value : "";

const isSelection = (value: Value): boolean => isWrapped(value) && value !== NOT_A_NUMBER;

/** Nil comes first, and a number meets text as a number. `otherwise` is for text that is none. */
function order(left: Value, right: Value, otherwise: (a: Value, b: Value) => number): number {
  if (typeof left === "number" && typeof right === "number") return compareNumbers(left, right) || 0;
  const [a, b] = [unwrapped(left), unwrapped(right)];
  // What a JSON path selects counts as empty beside plain text, and beside its like is refused even by `==`.
  if (isSelection(left) && isSelection(right)) return order(a, b, otherwise === unequal ? refuse : otherwise);
  if (isSelection(left) && typeof right === "string") return compareBytes("", right);
  if (isSelection(right) && typeof left === "string") return compareBytes(left, "");
  if (isNil(left) || isNil(right)) return Number(!isNil(left)) - Number(!isNil(right));
  if (isList(a) && isList(b)) return a.length > 0 && b.length > 0 ? order(a[0], b[0], otherwise) : a.length - b.length;
  if (typeof a !== "number" && typeof b !== "number") return compareBytes(spelled(a), spelled(b));
  const [x, y] = [toNumber(a), toNumber(b)];
  return x === undefined || y === undefined ? otherwise(a, b) : compareNumbers(x, y) || 0;
}

const isNumber = (value: Value): boolean => typeof value === "number" || value === NOT_A_NUMBER;
const byText = (a: Value, b: Value): number => compareBytes(spelled(a), spelled(b));
const unequal = (): number => 1;

function refuse(a: Value, b: Value): never {
  const text = typeof a === "number" ? b : a;
  throw evaluationError(`Error converting string '${typeof text === "string" ? text : "(null)"}' to number`);
}

/** In a sorting, the list that a function gives counts as empty text. */
export const asSorted = (value: Value): Value => (isList(value) && madeLists.has(value) ? "" : value);

export const compare = (a: Value, b: Value): number => order(asSorted(a), asSorted(b), byText);
export const compareStrictly = (a: Value, b: Value): number => order(a, b, refuse);
/** To a sorting, the nil that a function has given is not the least of values, but one that is no number. */
export const compareResults = (a: Value, b: Value): number =>
  (a === null && isNumber(b)) || (b === null && isNumber(a)) ? refuse(a, b) : compareStrictly(a, b);
export const areEqual = (a: Value, b: Value): boolean => order(a, b, unequal) === 0;

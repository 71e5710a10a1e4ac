import { type Bytes, lowerAscii, upperAscii } from "../../../base/bytes.js";
import { lazy } from "../../../base/lazy.js";
import { type Builtin, countOccurrences, mapTable, MATHEMATICS } from "../../../search/aggregate/builtins.js";
import { substring, unary, variadic } from "../../../search/aggregate/builtins.js";
import { CALENDAR, dateOf, DAY_SECONDS, ISO_FORMAT, startOfDay } from "../../../search/aggregate/calendar.js";
import { joinWithinLimit } from "../../../search/aggregate/limits.js";
import { strftime } from "../../../search/aggregate/strftime.js";
import { strptime } from "../../../search/aggregate/strptime.js";
import { isList, isNil, unwrapped, type Value } from "../../../search/aggregate/value.js";
import { metersBetween, type Point } from "../../../search/geo/point.js";
import { Selection } from "../indexing/paths.js";
import { parsePlace } from "../numbers.js";
import { evaluationError, madeByFunction, NOT_A_NUMBER, toNumber, toText } from "./values.js";

const MAX_SPLIT_ITEMS = 1024;
const LONGEST_TIME = 1023;

/** The numbers by which Redis's complaints name the types. */
const typeCodeOf = (value: Value): number =>
  typeof value === "string" ? 3 : isNil(value) ? 4 : isList(value) ? 6 : value instanceof Selection ? 9 : 1;

const wrongType = (values: readonly Value[], position: number, name: string, check: string): Error =>
  evaluationError(
    `Invalid type (${typeCodeOf(values[position])}) for argument ${position} in function '${name}'. VALIDATE_ARG__${check} was false.`,
  );

function textAt(values: readonly Value[], position: number, name: string, check = "STRING(v, 0)"): Bytes {
  const value = values[position];
  if (typeof value !== "string") throw wrongType(values, position, name, check);
  return value;
}

/** As C casts to `int`. */
function integerAt(values: readonly Value[], position: number, name: string): number {
  if (typeCodeOf(values[position]) !== 1) throw wrongType(values, position, name, "TYPE(v, RSValue_Number)");
  const whole = Math.trunc(toNumber(values[position]) ?? NaN);
  return Math.abs(whole) < 2 ** 31 ? whole : -(2 ** 31);
}

const ofTexts = (name: string, minArgs: number, maxArgs: number, apply: (texts: Bytes[]) => Value): Builtin =>
  variadic(minArgs, maxArgs, (values) => apply(values.map((_, position) => textAt(values, position, name))));

const ofText = (apply: (text: Bytes) => Bytes): Builtin =>
  unary((value) => {
    const text = unwrapped(value);
    return typeof text === "string" ? apply(text) : null;
  });

const ofNumber = (apply: (number: number) => number): Builtin =>
  unary((value) => {
    const number = value === NOT_A_NUMBER ? undefined : toNumber(value);
    return number === undefined || (Number.isNaN(number) && apply === Math.abs) ? NOT_A_NUMBER : apply(number);
  });

const ofDate = (apply: (date: Date) => Value): Builtin =>
  unary((value) => {
    const seconds = toNumber(value) ?? -1;
    const date = seconds < 0 ? undefined : dateOf(seconds);
    return date ? apply(date) : null;
  });

/** Where Redis rounds a time down it takes every fourth year for a leap year, and so is a day late from 2101 on. */
const drifting = (round: (date: Date) => number): Builtin =>
  ofDate((date) => {
    const year = date.getUTCFullYear();
    const days = 365 * (year - 1970) + Math.floor((year - 1969) / 4);
    return round(date) + days * DAY_SECONDS - startOfDay(year, 0, 1);
  });

function substr(values: Value[]): Value {
  const [offset, length] = [1, 2].map((position) => integerAt(values, position, "substr"));
  const text = unwrapped(values[0]);
  if (typeof text !== "string") throw evaluationError("Invalid type for substr. Expected string");
  return substring(text, offset, length);
}

function format(values: Value[]): Value {
  let next = 1;
  // Splitting on a group leaves the specifiers at the odd positions.
  const pieces = textAt(values, 0, "format").split(/(%.?)/s);
  const filled = pieces.map((piece, position) => {
    if (position % 2 === 0) return piece;
    if (piece === "%%") return "%";
    if (piece === "%") throw evaluationError("Bad format string!");
    if (next === values.length) throw evaluationError("Not enough arguments for format");
    if (piece !== "%s") throw evaluationError("Unknown format specifier passed");
    const value = values[next++];
    return isNil(value) ? "(null)" : toText(value);
  });
  return joinWithinLimit(filled);
}

/** Any one of the `separators` ends an item; `padding` is trimmed, and empty items are dropped. */
function split([text, separators = ",", padding = " "]: Bytes[]): Value {
  const [ends, trimmed] = [new Set(separators), new Set(padding)];
  const items: Bytes[] = [];
  for (let start = 0, next = 0; start < text.length && items.length < MAX_SPLIT_ITEMS; start = ++next) {
    while (next < text.length && !ends.has(text[next])) next++;
    let end = next;
    while (start < end && trimmed.has(text[start])) start++;
    while (start < end && trimmed.has(text[end - 1])) end--;
    if (start < end) items.push(text.slice(start, end));
  }
  return madeByFunction(items);
}

/** Takes a point off the front: a "longitude,latitude" string, or two numbers. */
function takePoint(values: Value[], isPair: boolean): Point | undefined {
  if (isPair) {
    const [longitude, latitude] = values.splice(0, 2).map(toNumber);
    return longitude === undefined || latitude === undefined ? undefined : { longitude, latitude };
  }
  const text = values.shift();
  const place = typeof text === "string" ? parsePlace(text) : undefined;
  if (typeof place === "string") throw evaluationError(place);
  return place;
}

function geodistance(values: Value[]): Value {
  const from = takePoint(values, values.length === 4 || (values.length === 3 && toNumber(values[0]) !== undefined));
  const to = from && takePoint(values, values.length === 2);
  return from && to ? Math.round(metersBetween(from, to) * 100) / 100 : NOT_A_NUMBER;
}

const table = (): Record<string, Builtin> => ({
  ...mapTable(MATHEMATICS, ofNumber),
  ...mapTable(CALENDAR, ofDate),
  ...mapTable({ hour: CALENDAR.hour, day: CALENDAR.day, month: CALENDAR.month }, drifting),
  minute: unary((value) => {
    const seconds = toNumber(value) ?? -1;
    return seconds < 0 ? null : Math.floor(seconds - (seconds % 60));
  }),
  timefmt: variadic(1, 2, (values) => {
    const layout = values.length > 1 ? textAt(values, 1, "time", "TYPE(v, RSValue_String)") : ISO_FORMAT;
    const date = dateOf(toNumber(values[0]));
    const text = date ? strftime(date, layout) : "";
    return text !== "" && text.length <= LONGEST_TIME ? text : null;
  }),
  parsetime: ofTexts("parsetime", 2, 2, ([text, layout]) => {
    const { seconds, matched } = strptime(text, layout);
    return matched ? seconds : null;
  }),
  lower: ofText(lowerAscii),
  upper: ofText(upperAscii),
  strlen: ofTexts("strlen", 1, 1, ([text]) => text.length),
  startswith: ofTexts("startswith", 2, 2, ([text, prefix]) => Number(text.startsWith(prefix))),
  contains: ofTexts("contains", 2, 2, ([text, part]) => countOccurrences(text, part, 1)),
  substr: variadic(3, 3, substr),
  format: variadic(1, 65_535, format),
  split: ofTexts("split", 1, 3, split),
  to_str: unary(toText),
  to_number: unary((value) => {
    const [number, text] = [toNumber(value), unwrapped(value)];
    if (number !== undefined) return value === NOT_A_NUMBER ? value : number;
    throw evaluationError(`to_number: cannot convert string '${typeof text === "string" ? text : "(null)"}'`);
  }),
  geodistance: variadic(2, 4, geodistance),
  // Of a property and of a document these two tell more, where an expression is bound to them.
  exists: unary(() => 1),
  matched_terms: variadic(0, 1, () => null),
});

/** By lower-case name. */
export const functions = lazy(() => new Map(Object.entries(table())));

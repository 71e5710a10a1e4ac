import { type Bytes, lowerAscii, upperAscii } from "../../../base/bytes.js";
import { notEmulated } from "../../../protocol/errors.js";
import { type Builtin, countOccurrences, mapTable, MATHEMATICS } from "../../../search/aggregate/builtins.js";
import { substring, unary, variadic } from "../../../search/aggregate/builtins.js";
import { CALENDAR, dateOf, ISO_FORMAT } from "../../../search/aggregate/calendar.js";
import { joinWithinLimit } from "../../../search/aggregate/limits.js";
import { strftime } from "../../../search/aggregate/strftime.js";
import { strptime } from "../../../search/aggregate/strptime.js";
import { type Expression, isNil, toNumber, type Value } from "../../../search/aggregate/value.js";
import { isOnMap, metersBetween } from "../../../search/geo/point.js";
import { evaluationError, toText } from "./values.js";

const MAX_SPLIT_ITEMS = 1024;

/** `@name`, which fails on a row that lacks it unless it stands directly inside `exists`. */
export const property = (name: Bytes, slot: number): Expression =>
  Object.assign<Expression, { slot: number }>(
    (row) => {
      if (row[slot] !== undefined) return row[slot];
      throw evaluationError(
        `Could not find the value for a parameter name, consider using EXISTS if applicable for ${name}`,
      );
    },
    { slot },
  );

const exists: Builtin = {
  minArgs: 1,
  maxArgs: 1,
  bind([arg]) {
    const { slot } = arg as { slot?: number };
    return (row) => Number(!isNil(slot === undefined ? arg(row) : row[slot]));
  },
};

const wrongType = (name: string, position: number, expected: string): Error =>
  evaluationError(`Invalid type for argument ${position} in function '${name}'. Expected ${expected}.`);

function textAt(values: readonly Value[], position: number, name: string): Bytes {
  const value = values[position];
  if (typeof value !== "string") throw wrongType(name, position, "a string");
  return value;
}

const ofTexts = (name: string, minArgs: number, maxArgs: number, apply: (texts: Bytes[]) => Value): Builtin =>
  variadic(minArgs, maxArgs, (values) => apply(values.map((_, position) => textAt(values, position, name))));

const ofDate = (apply: (date: Date) => Value): Builtin =>
  unary((value) => {
    const seconds = toNumber(value) ?? -1;
    const date = seconds < 0 ? undefined : dateOf(seconds);
    return date ? apply(date) : null;
  });

function substr([text, offset, length]: Value[]): Value {
  if (typeof offset !== "number") throw wrongType("substr", 1, "a number");
  if (typeof length !== "number") throw wrongType("substr", 2, "a number");
  if (typeof text !== "string") throw evaluationError("Invalid type for substr. Expected string");
  const start = Math.trunc(offset) + (offset <= -1 ? text.length : 0);
  return substring(text, Math.max(0, start), Math.trunc(length));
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
  return items;
}

/** Each of the two points is a "longitude,latitude" string or two numbers. */
function geodistance(values: Value[]): Value {
  const coordinates = values
    .flatMap((value): Value[] => (typeof value === "string" ? value.split(/ *, *| +/, 3) : [value]))
    .map((value) => toNumber(value) ?? NaN);
  if (coordinates.length !== 4) return NaN;
  const [from, to] = [0, 2].map((at) => ({ longitude: coordinates[at], latitude: coordinates[at + 1] }));
  return isOnMap(from) && isOnMap(to) ? Math.round(metersBetween(from, to) * 100) / 100 : NaN;
}

/** By lower-case name. */
export const functions = (): Record<string, Builtin> => ({
  ...mapTable(MATHEMATICS, (apply) => unary((value) => apply(toNumber(value) ?? NaN))),
  ...mapTable(CALENDAR, ofDate),
  timefmt: variadic(1, 2, (values) => {
    const layout = values.length > 1 ? textAt(values, 1, "time") : ISO_FORMAT;
    const date = dateOf(toNumber(values[0]));
    return (date && strftime(date, layout)) || null;
  }),
  parsetime: ofTexts("parsetime", 2, 2, ([text, layout]) => {
    const { seconds, matched } = strptime(text, layout);
    return matched ? seconds : null;
  }),
  exists,
  lower: unary((value) => (typeof value === "string" ? lowerAscii(value) : null)),
  upper: unary((value) => (typeof value === "string" ? upperAscii(value) : null)),
  strlen: ofTexts("strlen", 1, 1, ([text]) => text.length),
  startswith: ofTexts("startswith", 2, 2, ([text, prefix]) => Number(text.startsWith(prefix))),
  contains: ofTexts("contains", 2, 2, ([text, part]) => countOccurrences(text, part, 1)),
  substr: variadic(3, 3, substr),
  format: variadic(1, 65_535, format),
  split: ofTexts("split", 1, 3, split),
  to_str: unary(toText),
  to_number: unary((value) => {
    const number = toNumber(value);
    if (number === undefined) throw evaluationError(`to_number: cannot convert string '${toText(value)}'`);
    return number;
  }),
  geodistance: variadic(2, 4, geodistance),
  matched_terms: {
    minArgs: 0,
    maxArgs: 1,
    bind() {
      throw notEmulated("matched_terms() in FT.AGGREGATE");
    },
  },
});

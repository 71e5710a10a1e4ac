import { type Bytes, compareBytes, lowerAscii, upperAscii } from "../../../base/bytes.js";
import { CommandError } from "../../../protocol/errors.js";
import { type Builtin, comparisons, countOccurrences, infix, mapTable } from "../../../search/aggregate/builtins.js";
import { MATHEMATICS, power, substring, unary, variadic } from "../../../search/aggregate/builtins.js";
import { CALENDAR, dateOf, DAY_SECONDS, ISO_FORMAT, startOfMonth } from "../../../search/aggregate/calendar.js";
import type { Language, Operator, SyntaxProblem } from "../../../search/aggregate/expression.js";
import { joinWithinLimit } from "../../../search/aggregate/limits.js";
import { strftime } from "../../../search/aggregate/strftime.js";
import { strptime } from "../../../search/aggregate/strptime.js";
import { type Compare, compareNumbers, isList, isNil, toNumber, type Value } from "../../../search/aggregate/value.js";

/** Where releases differ in their expressions. */
export interface LanguageRules {
  readonly formatNumber: (value: number) => Bytes;
  /** Otherwise `&&` and `||` are peers, and `1 || 0 && 0` is 0. */
  readonly andBindsTighter: boolean;
}

export interface ValkeyLanguage extends Language {
  readonly compare: Compare;
  /** Nothing for a nil or a list. */
  readonly toText: ToText;
}

type ToText = (value: Value) => Bytes | undefined;

const SYNTAX_ERRORS: Record<SyntaxProblem, (position: number) => string> = {
  "no-operand": () => "Invalid or missing expression",
  "trailing-text": (position) => `Extra characters at or near position ${position}`,
  "open-bracket": (position) => `Expected ')' at or near position ${position}`,
  "open-quote": () => "Missing trailing quote",
  "open-call": (position) => `Expected , or ) near position ${position}`,
  "too-deep": () => "Expression too complex",
};

/** Every string is false, even "1". */
const isTrue = (value: Value): boolean => typeof value === "number" && value !== 0;

const comparer = (toText: ToText): Compare =>
  function compare(a, b): number {
    if (typeof a === "number" && typeof b === "number") return compareNumbers(a, b);
    if (typeof a === "string" && typeof b === "string") return compareBytes(a, b);
    if (isList(a) && isList(b)) return a.length > 0 && b.length > 0 ? compare(a[0], b[0]) : a.length - b.length;
    const [x, y] = [toNumber(a), toNumber(b)];
    if (x !== undefined && y !== undefined) return compareNumbers(x, y);
    const [left, right] = [toText(a), toText(b)];
    return left === undefined || right === undefined ? NaN : compareBytes(left, right);
  };

const arithmetic = (precedence: number, apply: (a: number, b: number) => number): Operator =>
  infix(precedence, (left, right) => {
    const a = toNumber(left);
    const b = toNumber(right);
    return a === undefined || b === undefined ? undefined : apply(a, b);
  });

const operators = (compare: Compare, andBindsTighter: boolean): Record<string, Operator> => ({
  "||": infix(1, (a, b) => Number(isTrue(a) || isTrue(b))),
  "&&": infix(andBindsTighter ? 2 : 1, (a, b) => Number(isTrue(a) && isTrue(b))),
  ...comparisons(3, compare),
  "+": arithmetic(4, (a, b) => a + b),
  "-": arithmetic(4, (a, b) => a - b),
  "*": arithmetic(5, (a, b) => a * b),
  "/": arithmetic(5, (a, b) => (b === 0 ? NaN : a / b)),
  "^": arithmetic(5, power),
});

/** An argument that cannot be converted makes the result nil; no function fails. */
function functions(toText: ToText): Record<string, Builtin> {
  const ofTexts = (minArgs: number, maxArgs: number, apply: (texts: Bytes[]) => Value): Builtin =>
    variadic(minArgs, maxArgs, (values) => {
      const texts = values.map(toText);
      return texts.every((text) => text !== undefined) ? apply(texts) : undefined;
    });
  const ofNumber = (apply: (value: number) => Value): Builtin =>
    unary((value) => {
      const number = toNumber(value);
      return number === undefined ? undefined : apply(number);
    });
  const ofDate = (apply: (date: Date) => Value): Builtin =>
    ofNumber((seconds) => {
      const date = dateOf(seconds);
      return date && apply(date);
    });

  return {
    ...mapTable(MATHEMATICS, ofNumber),
    ...mapTable(CALENDAR, ofDate),
    // The real module lands on the last day of the month before.
    month: ofDate((date) => startOfMonth(date) - DAY_SECONDS),
    timefmt: variadic(1, 2, ([seconds, ...rest]) => {
      const date = dateOf(toNumber(seconds));
      const format = rest.length > 0 ? toText(rest[0]) : ISO_FORMAT;
      return date && format !== undefined ? strftime(date, format) : undefined;
    }),
    parsetime: ofTexts(1, 2, ([text, format = ISO_FORMAT]) => strptime(text, format).seconds),
    exists: unary((value) => Number(!isNil(value))),
    lower: ofTexts(1, 1, ([text]) => lowerAscii(text)),
    upper: ofTexts(1, 1, ([text]) => upperAscii(text)),
    strlen: ofTexts(1, 1, ([text]) => text.length),
    startswith: ofTexts(2, 2, ([text, prefix]) => Number(text.startsWith(prefix))),
    contains: ofTexts(2, 2, ([text, part]) => countOccurrences(text, part, part.length)),
    concat: ofTexts(0, 50, joinWithinLimit),
    substr: variadic(3, 3, (values) => {
      const [text, offset, length] = [toText(values[0]), toNumber(values[1]), toNumber(values[2])];
      if (text === undefined || offset === undefined || length === undefined) return undefined;
      const start = Math.trunc(offset) + (offset <= -1 ? text.length : 0);
      return start < 0 ? "" : substring(text, start, Math.trunc(length));
    }),
  };
}

const badCall = (name: Bytes, problem: string): CommandError =>
  new CommandError("bad function call", { name }, `Function ${name} ${problem}`);

export function valkeyLanguage({ formatNumber, andBindsTighter }: LanguageRules): ValkeyLanguage {
  const toText: ToText = (value) =>
    typeof value === "string" ? value : typeof value === "number" ? formatNumber(value) : undefined;
  const compare = comparer(toText);
  const builtins = new Map(Object.entries(functions(toText)));
  return {
    operators: new Map(Object.entries(operators(compare, andBindsTighter))),
    negationPrecedence: Infinity,
    fieldName: /\w*/y,
    blamesOpenBracket: true,
    isTrue,
    toText,
    compare,
    call(name, args) {
      const builtin = builtins.get(name);
      if (!builtin) throw badCall(name, "is unknown");
      const { minArgs, maxArgs } = builtin;
      if (args.length < minArgs)
        throw badCall(name, `expects at least ${minArgs} arguments, but only ${args.length} were found.`);
      if (args.length > maxArgs)
        throw badCall(name, `expects no more than ${maxArgs} arguments, but ${args.length} were found.`);
      return builtin.bind(args);
    },
    syntaxError: (problem, position) =>
      new CommandError("bad expression", { problem, position }, SYNTAX_ERRORS[problem](position)),
  };
}

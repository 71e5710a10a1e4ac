import type { Bytes } from "../../../base/bytes.js";
import { pow } from "../../../base/rounded-powers.js";
import { CommandError } from "../../../protocol/errors.js";
import { comparisons, infix } from "../../../search/aggregate/builtins.js";
import type { Operator } from "../../../search/aggregate/expression.js";
import { type Compare, isList, isNil, toNumber, type Value } from "../../../search/aggregate/value.js";
import { functions } from "./functions.js";
import type { Language, SyntaxProblem } from "./syntax.js";
import { comparer, pairwise, type ToText } from "./values.js";

/** Where releases differ in their expressions. */
export interface LanguageRules extends Pick<Language, "missesExpression"> {
  readonly formatNumber: (value: number) => Bytes;
  /** Otherwise `&&` and `||` are peers, and `1 || 0 && 0` is 0. */
  readonly andBindsTighter: boolean;
}

export interface ValkeyLanguage extends Language {
  readonly compare: Compare;
  readonly toText: ToText;
}

const SYNTAX_ERRORS: Record<SyntaxProblem, (position: number) => string> = {
  "no-operand": () => "Invalid or missing expression",
  "trailing-text": (position) => `Extra characters at or near position ${position}`,
  "open-bracket": (position) => `Expected ')' at or near position ${position}`,
  "open-quote": () => "Missing trailing quote",
  "open-call": (position) => `Expected , or ) near position ${position}`,
  "too-deep": () => "Expression too complex",
};

type IsTrue = (value: Value) => boolean;

function arithmetic(precedence: number, apply: (a: number, b: number) => number): Operator {
  const ofAny = pairwise((left, right) => {
    const [a, b] = [toNumber(left), toNumber(right)];
    return a === undefined || b === undefined ? undefined : apply(a, b);
  });
  return infix(precedence, (a, b) => (typeof a === "number" && typeof b === "number" ? apply(a, b) : ofAny(a, b)));
}

/** Truth values pass for 0 and 1, except that within a list they are sent as integers. */
const operators = (compare: Compare, isTrue: IsTrue, andBindsTighter: boolean): Record<string, Operator> => ({
  "||": infix(1, (a, b) => isTrue(a) || isTrue(b)),
  "&&": infix(andBindsTighter ? 2 : 1, (a, b) => isTrue(a) && isTrue(b)),
  ...comparisons(3, compare, Boolean),
  "+": arithmetic(4, (a, b) => a + b),
  "-": arithmetic(4, (a, b) => a - b),
  "*": arithmetic(5, (a, b) => a * b),
  "/": arithmetic(5, (a, b) => (b === 0 ? NaN : a / b)),
  "^": arithmetic(5, pow),
});

const badCall = (name: Bytes, problem: string): CommandError =>
  new CommandError("bad function call", { name }, `Function ${name} ${problem}`);

/** `mended` asks for the corrections that `search.emulate-release` turns on. Without them every string is false. */
export function valkeyLanguage(rules: LanguageRules, mended: boolean): ValkeyLanguage {
  const { formatNumber, andBindsTighter, missesExpression } = rules;
  const isTrue: IsTrue = (value) =>
    typeof value === "number" ? value !== 0 : value === true || (mended && typeof value === "string" && value !== "");
  const toText: ToText = (value) =>
    typeof value === "string" ? value : isNil(value) || isList(value) ? undefined : formatNumber(Number(value));
  const compare = comparer(toText);
  const builtins = new Map(Object.entries(functions(toText, mended)));
  return {
    operators: new Map(Object.entries(operators(compare, isTrue, andBindsTighter))),
    missesExpression,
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

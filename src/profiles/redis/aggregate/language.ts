import { type Bytes, lowerAscii } from "../../../base/bytes.js";
import { lazy } from "../../../base/lazy.js";
import { CommandError } from "../../../protocol/errors.js";
import { comparisons, infix, mapTable, power } from "../../../search/aggregate/builtins.js";
import type { Language, Operator } from "../../../search/aggregate/expression.js";
import type { Value } from "../../../search/aggregate/value.js";
import { functions } from "./functions.js";
import { compare, isTrue, requireNumber } from "./values.js";

const arithmetic = (precedence: number, apply: (a: number, b: number) => number): Operator =>
  infix(precedence, (left, right) => apply(requireNumber(left), requireNumber(right)));

/** Asking which is greater, of a number and text that is no number, is an error; asking if they are equal is not. */
function strictCompare(a: Value, b: Value): number {
  if (typeof a === "number" && typeof b === "string") return compare(a, requireNumber(b));
  if (typeof a === "string" && typeof b === "number") return compare(requireNumber(a), b);
  return compare(a, b);
}

function operators(): Record<string, Operator> {
  const lenient = comparisons(3, compare);
  const relations = { ...comparisons(3, strictCompare), "==": lenient["=="], "!=": lenient["!="] };
  return {
    "||": { precedence: 1, bind: (right) => (left, row) => Number(isTrue(left) || isTrue(right(row))) },
    "&&": { precedence: 2, bind: (right) => (left, row) => Number(isTrue(left) && isTrue(right(row))) },
    ...mapTable(relations, (operator): Operator => ({ ...operator, chains: "never" })),
    "+": arithmetic(4, (a, b) => a + b),
    "-": arithmetic(4, (a, b) => a - b),
    "*": arithmetic(5, (a, b) => a * b),
    "/": arithmetic(5, (a, b) => a / b),
    "%": arithmetic(5, (a, b) => a % b),
    "^": { ...arithmetic(6, power), chains: "rightwards" },
  };
}

const badCall = (name: Bytes, wireText: Bytes): CommandError =>
  new CommandError("bad function call", { name }, wireText);

export const redisLanguage = lazy((): Language => {
  const builtins = new Map(Object.entries(functions()));
  return {
    operators: new Map(Object.entries(operators())),
    negationPrecedence: 3,
    fieldName: /(?:[\w\x80-\xff]|\\[ -/:-@[-`{-~])*/y,
    constants: new Map([
      ["NULL", null],
      ["inf", Infinity],
    ]),
    isTrue,
    call(name, args) {
      const builtin = builtins.get(lowerAscii(name));
      if (!builtin) throw badCall(name, `Unknown function name '${name}'`);
      const { minArgs, maxArgs } = builtin;
      if (args.length >= minArgs && args.length <= maxArgs) return builtin.bind(args);
      const expected = minArgs === maxArgs ? minArgs : `between ${minArgs} and ${maxArgs}`;
      throw badCall(name, `Function '${name}' expects ${expected} arguments, but got ${args.length}`);
    },
    syntaxError(problem, position, text) {
      const near = text.slice(position).trimStart().split(" ", 1)[0];
      const wireText = `Syntax error at offset ${position} near '${near}'`;
      return new CommandError("bad expression", { problem, position }, wireText);
    },
  };
});

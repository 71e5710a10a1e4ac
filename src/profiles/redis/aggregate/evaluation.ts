import type { Bytes } from "../../../base/bytes.js";
import { lazy } from "../../../base/lazy.js";
import { pow } from "../../../base/rounded-powers.js";
import { CommandError } from "../../../protocol/errors.js";
import { comparisons, infix } from "../../../search/aggregate/builtins.js";
import { chain, constant, negation, type Operator } from "../../../search/aggregate/expression.js";
import type { Expression, Row } from "../../../search/aggregate/value.js";
import type { Syntax } from "./syntax.js";
import {
  areEqual,
  compareStrictly,
  evaluationError,
  madeByFunction,
  isTrue,
  NOT_A_NUMBER,
  toNumber,
  toText,
} from "./values.js";

/** What names mean at one point of a pipeline. */
export interface Scope {
  /** Throws for an unknown name. */
  slotOf(name: Bytes): number;
  /** The terms of the query that a row's document has, for as long as those are known. */
  readonly termsOf?: (row: Row) => readonly Bytes[];
}

const NO_VALUE = "Could not find the value for a parameter name, consider using EXISTS if applicable";
const MOST_MATCHED_TERMS = 100;

const arithmetic = (apply: (a: number, b: number) => number): Operator =>
  infix(0, (left, right) => {
    const [a, b] = [toNumber(left), toNumber(right)];
    if (a === undefined || b === undefined) throw evaluationError("Could not convert value to a number");
    const result = apply(a, b);
    return Number.isNaN(result) && (Number.isNaN(a) ? left : right) === NOT_A_NUMBER ? NOT_A_NUMBER : result;
  });

const operators = lazy((): Record<string, Pick<Operator, "bind">> => ({
  "||": { bind: (right) => (left, row) => Number(isTrue(left) || isTrue(right(row))) },
  "&&": { bind: (right) => (left, row) => Number(isTrue(left) && isTrue(right(row))) },
  ...comparisons(0, compareStrictly),
  "==": infix(0, (left, right) => Number(areEqual(left, right))),
  "!=": infix(0, (left, right) => Number(!areEqual(left, right))),
  "+": arithmetic((a, b) => a + b),
  "-": arithmetic((a, b) => a - b),
  "*": arithmetic((a, b) => a * b),
  "/": arithmetic((a, b) => a / b),
  "%": arithmetic((a, b) => a % b),
  "^": arithmetic(pow),
}));

const property =
  (name: Bytes, slot: number): Expression =>
  (row) => {
    if (row[slot] !== undefined) return row[slot];
    throw new CommandError("missing value", { name }, `${NO_VALUE} for ${name}`);
  };

export const isMissingValue = (error: unknown): boolean =>
  error instanceof CommandError && error.wireText.startsWith(NO_VALUE);

function matchedTerms({ termsOf }: Scope, limit: Expression | undefined): Expression {
  return (row) => {
    const most = toNumber(limit?.(row)) ?? 0;
    const terms = termsOf?.(row).slice(0, most >= 1 && most <= MOST_MATCHED_TERMS ? most : MOST_MATCHED_TERMS);
    return terms?.length ? madeByFunction(terms) : null;
  };
}

function bindCall({ name, builtin, args }: Syntax & { kind: "call" }, scope: Scope): Expression {
  if (name === "exists" && args[0].kind === "property") {
    const slot = scope.slotOf(args[0].name);
    return (row) => Number(row[slot] !== undefined);
  }
  const bound = args.map((arg) => bindExpression(arg, scope));
  // Redis has let go of a text that a function made before it comes to use what `to_str` gives for it.
  if (name === "to_str" && args[0].kind === "call")
    return (row) => {
      const value = bound[0](row);
      return typeof value === "string" ? null : toText(value);
    };
  return name === "matched_terms" ? matchedTerms(scope, bound[0]) : builtin.bind(bound);
}

export function bindExpression(syntax: Syntax, scope: Scope): Expression {
  switch (syntax.kind) {
    case "literal":
      return constant(syntax.value);
    case "property":
      return property(syntax.name, scope.slotOf(syntax.name));
    case "call":
      return bindCall(syntax, scope);
    case "not":
      return negation(bindExpression(syntax.operand, scope), isTrue);
    case "chain": {
      const first = bindExpression(syntax.first, scope);
      const steps = syntax.rest.map(([operator, right]) => operators()[operator].bind(bindExpression(right, scope)));
      return chain(first, steps);
    }
  }
}

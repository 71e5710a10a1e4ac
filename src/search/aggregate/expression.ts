// What each profile's parser builds its expressions from.
import type { Expression, Row, Value } from "./value.js";

/** An operator with its right operand, which it need not evaluate. */
export type Step = (left: Value, row: Row) => Value;

export interface Operator {
  /** The higher binds tighter. */
  readonly precedence: number;
  readonly bind: (right: Expression) => Step;
}

export const constant =
  (value: Value): Expression =>
  () =>
    value;

export const negation =
  (operand: Expression, isTrue: (value: Value) => boolean, asValue: (holds: boolean) => Value = Number): Expression =>
  (row) =>
    asValue(!isTrue(operand(row)));

/** A loop rather than nested closures, so that the longest `a + b + c ...` needs no stack. */
export function chain(first: Expression, steps: readonly Step[]): Expression {
  if (steps.length === 0) return first;
  return (row) => {
    let value = first(row);
    for (const step of steps) value = step(value, row);
    return value;
  };
}

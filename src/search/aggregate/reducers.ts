import { type Compare, type Expression, type Identity, identityOf, isList, isNil } from "./value.js";
import { type Row, toNumber, type Value } from "./value.js";

/** Folds the rows of one group into a value. */
export interface Accumulator {
  add(row: Row): void;
  result(): Value;
}

/** Starts a group. */
export type Reducer = () => Accumulator;

export const count: Reducer = () => {
  let rows = 0;
  return { add: () => rows++, result: () => rows };
};

type Summary = (total: number, count: number, squares: number) => Value;

/** A class, because a closure's variables would take a new object for every sum that is not a small integer. */
class Totals implements Accumulator {
  private total = 0;
  private squares = 0;
  private numbers = 0;

  constructor(
    private readonly input: Expression,
    private readonly summary: Summary,
  ) {}

  add(row: Row): void {
    const number = toNumber(this.input(row));
    if (number === undefined) return;
    this.total += number;
    this.squares += number * number;
    this.numbers++;
  }

  result(): Value {
    return this.summary(this.total, this.numbers, this.squares);
  }
}

/** Sums the values that are numbers, and their squares, and skips the others. */
export const totalling =
  (input: Expression, summary: Summary): Reducer =>
  () =>
    new Totals(input, summary);

/** The value from the first of the rows with the least `rank`. Rows without a rank are skipped. */
export const least =
  (input: Expression, rank: Expression, compare: Compare, otherwise?: Value): Reducer =>
  () => {
    let value = otherwise;
    let best: Value;
    return {
      add(row) {
        const candidate = rank(row);
        if (isNil(candidate) || !(best === undefined || compare(candidate, best) < 0)) return;
        best = candidate;
        value = input(row);
      },
      result: () => value,
    };
  };

export const reversed =
  (compare: Compare): Compare =>
  (a, b) =>
    compare(b, a);

/** Gives `collect` the items of a row's list, or else its one value. */
export const eachItem =
  (input: Expression, collect: (item: Value) => void): Accumulator["add"] =>
  (row) => {
    const value = input(row);
    if (isList(value)) value.forEach(collect);
    else collect(value);
  };

/** Collects each value once. A list gives its items, or without `spreads`, is one value. */
export const distinct =
  (input: Expression, finish: (values: Value[]) => Value, spreads = true): Reducer =>
  () => {
    const seen = new Map<Identity, Value>();
    const collect = (value: Value): void => {
      if (!isNil(value)) seen.set(identityOf(value), value);
    };
    return {
      add: spreads ? eachItem(input, collect) : (row) => collect(input(row)),
      result: () => finish([...seen.values()]),
    };
  };

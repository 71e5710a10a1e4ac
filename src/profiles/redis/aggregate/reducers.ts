import { type Bytes, upperAscii } from "../../../base/bytes.js";
import {
  count,
  distinct,
  eachItem,
  least,
  type Reducer,
  reversed,
  totalling,
} from "../../../search/aggregate/reducers.js";
import { sampleOf, standardDeviation } from "../../../search/aggregate/statistics.js";
import { type Expression, type Identity, identityOf, isNil, type Value } from "../../../search/aggregate/value.js";
import { CStrings, invalid, readCount, readNumber, unknownArgument } from "../arguments.js";
import { estimated, serialized, sketching, sumOfSketches } from "./cardinality.js";
import { ChainedSet } from "./hashing.js";
import { QuantileSummary } from "./quantiles.js";
import { compare, NOT_A_NUMBER, spreads, toNumber } from "./values.js";

const MAX_SAMPLE_SIZE = 1000;
const QUANTILE_BATCH = 500;

interface ReducerCall {
  /** As written. */
  readonly name: Bytes;
  readonly args: CStrings;
  /** Reads the next argument as the name of a property. */
  readonly input: () => Expression;
  readonly shuffle: ((values: Value[]) => Value[]) | undefined;
}

/** With `takesItems`, the items of a list count. */
const numeric =
  (input: Expression, takesItems = false): Expression =>
  (row) => {
    const value = input(row);
    return takesItems && spreads(value) ? value.map(toNumber) : toNumber(value);
  };

/** The NaN that a function has given keeps its sign in a sum. */
function adding(input: Expression, finish: (total: number, numbers: number) => number): Reducer {
  let nan: Value = NaN;
  const numberOf: Expression = (row) => {
    const value = input(row);
    if (value === NOT_A_NUMBER) nan = value;
    return toNumber(value);
  };
  return totalling(numberOf, (total, numbers) =>
    numbers === 0 ? NOT_A_NUMBER : Number.isNaN(total) ? nan : finish(total, numbers),
  );
}

/** Nothing beats a NaN, and a NaN beats nothing, so it wipes out the numbers before it. */
function extreme(input: Expression, sign: 1 | -1): Reducer {
  return () => {
    let best = sign * Infinity;
    let last: Value;
    return {
      add(row) {
        const value = input(row);
        const number = toNumber(value);
        if (number === undefined || sign * best < sign * number) return;
        best = number;
        last = value;
      },
      result: () => (last === NOT_A_NUMBER ? last : best),
    };
  };
}

function toList({ input, shuffle }: ReducerCall): Reducer {
  const valueOf = input();
  return () => {
    const [seen, set] = [new Set<Identity>(), new ChainedSet()];
    const collect = (value: Value): void => set.add(value, seen.size < seen.add(identityOf(value)).size);
    return {
      add(row) {
        const value = valueOf(row);
        if (spreads(value)) value.forEach(collect);
        else if (value !== undefined) collect(value);
      },
      result: () => shuffle?.(set.values) ?? set.values,
    };
  };
}

function requireEnd({ name, args }: ReducerCall): void {
  if (!args.done) throw unknownArgument(args, 0, name);
}

/** A row without a rank comes after all that have one. */
function firstValue(call: ReducerCall): Reducer {
  const { args, input } = call;
  const value = input();
  const rank = args.accept("BY") ? input() : undefined;
  const order = rank && !args.accept("ASC") && args.accept("DESC") ? reversed(compare) : compare;
  requireEnd(call);
  const byRank = (a: Value, b: Value): number => {
    const [[first], [second]] = [a, b] as Value[][];
    return isNil(first) || isNil(second) ? Number(isNil(first)) - Number(isNil(second)) : order(first, second);
  };
  return least(
    (row) => value(row) ?? null,
    (row) => [rank?.(row)],
    byRank,
  );
}

const keepingSign = (number: number): Value => (Number.isNaN(number) ? NOT_A_NUMBER : number);

function quantile(call: ReducerCall): Reducer {
  const { name, args, input } = call;
  const value = numeric(input(), true);
  const fraction = readNumber(args, name);
  if (!(fraction >= 0 && fraction <= 1)) throw invalid("Percentage must be between 0.0 and 1.0");

  const resolution = args.done ? QUANTILE_BATCH : readCount(args, "<resolution>");
  if (resolution < 1 || resolution > MAX_SAMPLE_SIZE) throw invalid("Invalid resolution");
  requireEnd(call);
  return () => {
    const summary = new QuantileSummary(resolution);
    const collect = (number: Value): unknown => typeof number === "number" && summary.add(number);
    return { add: eachItem(value, collect), result: () => keepingSign(summary.quantile(fraction) ?? NaN) };
  };
}

function randomSample({ args, input }: ReducerCall): Reducer {
  const value = input();
  const size = readCount(args, "<sample size>");
  if (size > MAX_SAMPLE_SIZE) throw invalid("Sample size too large");
  return sampleOf(value, size);
}

const REDUCERS: Readonly<Partial<Record<string, (call: ReducerCall) => Reducer>>> = {
  COUNT({ args }) {
    if (!args.done) throw invalid("Count accepts 0 values only");
    return count;
  },
  SUM: ({ input }) => adding(input(), (total) => total),
  AVG: ({ input }) => adding(input(), (total, numbers) => total / numbers),
  MIN: ({ input }) => extreme(input(), 1),
  MAX: ({ input }) => extreme(input(), -1),
  STDDEV: ({ input }) => standardDeviation(numeric(input(), true)),
  COUNT_DISTINCT: ({ input }) => distinct(input(), (values) => values.length, false),
  COUNT_DISTINCTISH: ({ input }) => sketching(input(), estimated),
  TOLIST: toList,
  FIRST_VALUE: firstValue,
  QUANTILE: quantile,
  RANDOM_SAMPLE: randomSample,
  HLL: ({ input }) => sketching(input(), serialized),
  HLL_SUM: ({ input }) => sumOfSketches(input()),
};

/** Most reducers pass over further arguments. */
export function parseReducer(
  name: Bytes,
  words: readonly Bytes[],
  slotOf: (property: Bytes) => number,
  shuffle: ReducerCall["shuffle"],
): Reducer {
  const parse = REDUCERS[upperAscii(name)];
  if (!parse) throw invalid(`No such reducer: ${name}`);
  const args = new CStrings(words);
  const input = (): Expression => {
    if (args.done) throw invalid(`Missing arguments for ${name}`);
    const slot = slotOf(args.next());
    return (row) => row[slot];
  };
  return parse({ name, args, input, shuffle });
}

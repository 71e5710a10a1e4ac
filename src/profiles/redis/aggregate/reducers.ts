import type { Bytes } from "../../../base/bytes.js";
import { ArgReader } from "../../../protocol/args.js";
import { notEmulated } from "../../../protocol/errors.js";
import { parseLooseDouble } from "../../../base/numbers.js";
import { count, distinct, least, type Reducer, reversed, totalling } from "../../../search/aggregate/reducers.js";
import { quantileOf, sampleOf, standardDeviation } from "../../../search/aggregate/statistics.js";
import { type Expression, toNumber, type Value } from "../../../search/aggregate/value.js";
import { invalid, badArguments, readCount, readText, WRONG_TYPE } from "../arguments.js";
import { estimateCardinality } from "./cardinality.js";
import { compare } from "./values.js";

const MAX_SAMPLE_SIZE = 1000;

interface ReducerCall {
  readonly args: ArgReader;
  /** Reads the next argument as the name of a property. */
  readonly input: () => Expression;
  readonly shuffle: ((values: Value[]) => Value[]) | undefined;
}

function extreme(input: Expression, order: typeof compare, otherwise: number): Reducer {
  const number: Expression = (row) => toNumber(input(row));
  return least(number, number, order, otherwise);
}

function firstValue({ args, input }: ReducerCall): Reducer {
  const value = input();
  const valueOrNil: Expression = (row) => value(row) ?? null;
  if (!args.accept("BY")) return least(valueOrNil, () => 0, compare);
  const rank = input();
  const descending = !args.accept("ASC") && args.accept("DESC");
  return least(valueOrNil, rank, descending ? reversed(compare) : compare, null);
}

/** Exact, where Redis estimates once a group has more than some hundreds of values. */
function quantile({ args, input }: ReducerCall): Reducer {
  const value = input();
  const fraction = parseLooseDouble(readText(args, "QUANTILE"));
  if (fraction === undefined) throw badArguments("QUANTILE", WRONG_TYPE);
  if (fraction < 0 || fraction > 1) throw invalid("Percentage must be between 0.0 and 1.0");
  // An optional resolution tunes the estimate, which is not needed here.
  if (!args.done) readCount(args, "<resolution>", 1);
  return quantileOf(value, fraction);
}

function randomSample({ args, input }: ReducerCall): Reducer {
  const value = input();
  const size = readCount(args, "<sample size>");
  if (size > MAX_SAMPLE_SIZE) throw invalid("Sample size too large");
  return sampleOf(value, size);
}

function sketch(): never {
  throw notEmulated("the reducers HLL and HLL_SUM");
}

const REDUCERS: Readonly<Partial<Record<string, (call: ReducerCall) => Reducer>>> = {
  COUNT({ args }) {
    if (!args.done) throw invalid("Count accepts 0 values only");
    return count;
  },
  SUM: ({ input }) => totalling(input(), (total, numbers) => (numbers > 0 ? total : NaN)),
  AVG: ({ input }) => totalling(input(), (total, numbers) => total / numbers),
  MIN: ({ input }) => extreme(input(), compare, Infinity),
  MAX: ({ input }) => extreme(input(), reversed(compare), -Infinity),
  STDDEV: ({ input }) => standardDeviation(input()),
  COUNT_DISTINCT: ({ input }) => distinct(input(), (values) => values.length),
  COUNT_DISTINCTISH: ({ input }) => distinct(input(), estimateCardinality),
  TOLIST: ({ input, shuffle }) => distinct(input(), (values) => shuffle?.(values) ?? values),
  FIRST_VALUE: firstValue,
  QUANTILE: quantile,
  RANDOM_SAMPLE: randomSample,
  HLL: sketch,
  HLL_SUM: sketch,
};

/** `name` is in upper case. */
export function parseReducer(
  name: Bytes,
  words: readonly Bytes[],
  slotOf: (property: Bytes) => number,
  shuffle: ReducerCall["shuffle"],
): Reducer {
  const parse = REDUCERS[name];
  if (!parse) throw invalid(`No such reducer: ${name}`);
  const args = new ArgReader(words, 0);
  const input = (): Expression => {
    if (args.done) throw invalid(`Missing arguments for ${name}`);
    const slot = slotOf(args.next());
    return (row) => row[slot];
  };
  const reducer = parse({ args, input, shuffle });
  if (!args.done) throw invalid(`Unknown argument \`${args.next()}\` for ${name}`);
  return reducer;
}

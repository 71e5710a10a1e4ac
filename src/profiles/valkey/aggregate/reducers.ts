import { type Bytes, lowerAscii, upperAscii } from "../../../base/bytes.js";
import type { ArgReader } from "../../../protocol/args.js";
import { count, distinct, least, type Reducer, reversed, totalling } from "../../../search/aggregate/reducers.js";
import type { Compare, Expression } from "../../../search/aggregate/value.js";
import type { Caller } from "../../profile.js";
import { readUint32 } from "../arguments.js";
import { invalid, withSuffix } from "../errors.js";

export interface ReducerTools {
  /** The reducers that this release does not have. */
  readonly missing: readonly string[];
  /** Whether a result without AS is named as RediSearch names it. */
  readonly generatesAliases: boolean;
  readonly compile: (text: Bytes) => Expression;
  readonly compare: Compare;
  readonly shuffle: Caller["shuffle"];
}

interface ReducerSyntax {
  /** The numbers of arguments that it takes. */
  readonly counts: readonly number[];
  /** `words` make up the name that its result has by default. */
  read(args: ArgReader, length: number, tools: ReducerTools): { readonly reducer: Reducer; readonly words: Bytes[] };
}

function readPart(args: ArgReader, part: string): Bytes {
  if (args.done) throw invalid(`Missing argument; Missing ${part}`);
  return args.next();
}

function readExpression(args: ArgReader, part: string, place: string, tools: ReducerTools): [Bytes, Expression] {
  const text = readPart(args, part);
  return [text, withSuffix(` in ${place}`, () => tools.compile(text))];
}

const ofOne = (make: (input: Expression, tools: ReducerTools) => Reducer): ReducerSyntax => ({
  counts: [1],
  read(args, _length, tools) {
    const [text, input] = readExpression(args, "Reducer argument 0", "GROUPBY stage", tools);
    return { reducer: make(input, tools), words: [text] };
  },
});

/** Of a sample. Better formulas exist, but would differ from the real module in the last digits. */
const standardDeviation = (total: number, numbers: number, squares: number): number =>
  numbers > 1 ? Math.sqrt((squares - (total * total) / numbers) / (numbers - 1)) : 0;

const alike = (): number => 0;

/** `value [BY rank [ASC | DESC]]` */
const firstValue: ReducerSyntax = {
  counts: [1, 3, 4],
  read(args, length, tools) {
    const [text, value] = readExpression(args, "Reducer argument 0", "FIRST_VALUE reducer", tools);
    if (length === 1) return { reducer: least(value, alike, alike), words: [text] };
    if (!args.accept("BY")) throw invalid("FIRST_VALUE: expected BY keyword after field");
    const [rankText, rank] = readExpression(args, "sort field after BY", "FIRST_VALUE reducer", tools);
    const direction = length === 4 ? ["ASC", "DESC"].find((word) => args.accept(word)) : undefined;
    if (length === 4 && !direction) throw invalid("FIRST_VALUE: expected ASC or DESC");
    const reducer = least(value, rank, direction === "DESC" ? reversed(tools.compare) : tools.compare);
    return { reducer, words: direction ? [text, rankText, direction] : [text, rankText] };
  },
};

const REDUCERS: Readonly<Partial<Record<string, ReducerSyntax>>> = {
  COUNT: { counts: [0], read: () => ({ reducer: count, words: [] }) },
  SUM: ofOne((input) => totalling(input, (total) => total)),
  AVG: ofOne((input) => totalling(input, (total, numbers) => (numbers > 0 ? total / numbers : 0))),
  MIN: ofOne((input, { compare }) => least(input, input, compare)),
  MAX: ofOne((input, { compare }) => least(input, input, reversed(compare))),
  STDDEV: ofOne((input) => totalling(input, standardDeviation)),
  COUNT_DISTINCT: ofOne((input) => distinct(input, (values) => values.length, false)),
  TOLIST: ofOne((input, { shuffle }) => distinct(input, (values) => shuffle?.(values) ?? values)),
  FIRST_VALUE: firstValue,
};

const defaultName = (reducer: Bytes, words: readonly Bytes[], { generatesAliases }: ReducerTools): Bytes =>
  generatesAliases
    ? lowerAscii(`__generated_alias${reducer}${words.map((word) => word.replace(/^@/, "")).join(",")}`)
    : `${reducer}(${words.join(",")})`;

/** What follows REDUCE. */
export function readReducer(args: ArgReader, tools: ReducerTools): { readonly name: Bytes; readonly reducer: Reducer } {
  const written = readPart(args, "Reducer name");
  const name = upperAscii(written);
  const syntax = tools.missing.includes(name) ? undefined : REDUCERS[name];
  if (!syntax) throw invalid(`reducer function \`${written}\` not found`);
  const length = readUint32(args);
  if (!syntax.counts.includes(length)) throw invalid(`incorrect number of arguments (${length}) to reducer ${name}`);
  const { reducer, words } = syntax.read(args, length, tools);
  return { reducer, name: args.accept("AS") ? readPart(args, "Reducer alias") : defaultName(name, words, tools) };
}

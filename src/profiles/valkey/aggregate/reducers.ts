import { type Bytes, upperAscii } from "../../../base/bytes.js";
import type { ArgReader } from "../../../protocol/args.js";
import { count, distinct, least, type Reducer, reversed, totalling } from "../../../search/aggregate/reducers.js";
import type { Compare, Expression } from "../../../search/aggregate/value.js";
import type { Caller } from "../../profile.js";
import { readUint32 } from "../arguments.js";
import { invalid } from "../errors.js";

export interface ReducerTools {
  /** The reducers that this release does not have. */
  readonly missing: readonly string[];
  readonly compile: (text: Bytes) => Expression;
  readonly compare: Compare;
  readonly shuffle: Caller["shuffle"];
}

interface ReducerSyntax {
  /** The numbers of arguments that it takes. */
  readonly counts: readonly number[];
  make(words: readonly Bytes[], tools: ReducerTools): Reducer;
}

const ofOne = (make: (input: Expression, tools: ReducerTools) => Reducer): ReducerSyntax => ({
  counts: [1],
  make: ([text], tools) => make(tools.compile(text), tools),
});

/** Of a sample. Better formulas exist, but would differ from the real module in the last digits. */
const standardDeviation = (total: number, numbers: number, squares: number): number =>
  numbers > 1 ? Math.sqrt((squares - (total * total) / numbers) / (numbers - 1)) : 0;

/** `value [BY rank [ASC | DESC]]` */
function firstValue(words: readonly Bytes[], { compile, compare }: ReducerTools): Reducer {
  const [text, by, rankText, direction = "ASC"] = words;
  const value = compile(text);
  if (words.length === 1) return least(value, value, () => 0);
  if (upperAscii(by) !== "BY") throw invalid(`FIRST_VALUE: expected BY, got \`${by}\``);
  const rank = compile(rankText);
  if (!/^(ASC|DESC)$/i.test(direction)) throw invalid(`FIRST_VALUE: expected ASC or DESC, got \`${direction}\``);
  return least(value, rank, upperAscii(direction) === "DESC" ? reversed(compare) : compare);
}

const REDUCERS: Readonly<Partial<Record<string, ReducerSyntax>>> = {
  COUNT: { counts: [0], make: () => count },
  SUM: ofOne((input) => totalling(input, (total) => total)),
  AVG: ofOne((input) => totalling(input, (total, numbers) => (numbers > 0 ? total / numbers : 0))),
  MIN: ofOne((input, { compare }) => least(input, input, compare)),
  MAX: ofOne((input, { compare }) => least(input, input, reversed(compare))),
  STDDEV: ofOne((input) => totalling(input, standardDeviation)),
  COUNT_DISTINCT: ofOne((input) => distinct(input, (values) => values.length)),
  TOLIST: ofOne((input, { shuffle }) => distinct(input, (values) => shuffle?.(values) ?? values)),
  FIRST_VALUE: { counts: [1, 3, 4], make: firstValue },
};

function readPart(args: ArgReader, part: string): Bytes {
  if (args.done) throw invalid(`Missing argument; Missing Reducer ${part}`);
  return args.next();
}

/** What follows REDUCE. */
export function readReducer(args: ArgReader, tools: ReducerTools): { readonly name: Bytes; readonly reducer: Reducer } {
  const written = readPart(args, "name");
  const name = upperAscii(written);
  const syntax = tools.missing.includes(name) ? undefined : REDUCERS[name];
  if (!syntax) throw invalid(`reducer function \`${written}\` not found`);
  const length = readUint32(args);
  if (!syntax.counts.includes(length)) throw invalid(`incorrect number of arguments (${length}) to reducer ${name}`);
  const words = Array.from({ length }, (_, at) => readPart(args, `argument ${at}`));
  const reducer = syntax.make(words, tools);
  // The BY of FIRST_VALUE is left out of the name that a reducer gets by default.
  const shownWords = words.filter((_, at) => at !== 1);
  return { reducer, name: args.accept("AS") ? readPart(args, "alias") : `${name}(${shownWords.join(",")})` };
}

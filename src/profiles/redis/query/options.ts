import type { Bytes } from "../../../base/bytes.js";
import { type ArgReader, parseInteger } from "../../../protocol/args.js";
import { notEmulated } from "../../../protocol/errors.js";
import type { Page } from "../../../search/query/ordering.js";
import { badArguments, type Clauses, invalid, readCount, readList, readText, WRONG_TYPE } from "../arguments.js";
import { parseLanguage } from "../schema.js";

/** The options of a command that bear on what its query matches, and how that is scored. */
export interface Options {
  readonly parameters: Map<Bytes, Bytes>;
  dialect?: number;
  timeoutMs?: number;
  verbatim?: boolean;
  keepsStopWords?: boolean;
  inOrder?: boolean;
  /** Negative for no limit. */
  slop?: number;
  language?: string;
  scorer?: Bytes;
  tanhFactor?: number;
  /** What the HAMMING scorer compares payloads with. */
  payload?: Bytes;
  inFields?: readonly Bytes[];
  inKeys?: readonly Bytes[];
}

export const defaultOptions = (): Options => ({ parameters: new Map() });

export function readDialect(args: ArgReader): number {
  if (args.done) throw invalid("Need an argument for DIALECT");
  const dialect = parseInteger(args.next()) ?? 0;
  if (dialect < 1 || dialect > 4) throw invalid("DIALECT requires a non negative integer >=1 and <= 4");
  return dialect;
}

export function readPage(args: ArgReader): Page {
  if (args.remaining < 2) throw invalid("LIMIT requires two arguments");
  const [offset = -1, count = -1] = args.take(2).map(parseInteger);
  if (offset < 0 || count < 0) throw invalid("LIMIT needs two numeric arguments");
  if (offset > 0 && count === 0) throw invalid("The `offset` of the LIMIT must be 0 when `num` is 0");
  return { offset, count };
}

/** These may stand anywhere in FT.SEARCH and FT.AGGREGATE. */
export const QUERY_CLAUSES: Clauses<{ readonly options: Options }> = {
  DIALECT: ({ options }, args) => (options.dialect = readDialect(args)),
  TIMEOUT: ({ options }, args) => (options.timeoutMs = readCount(args, "TIMEOUT")),
  FORMAT(_, args) {
    if (args.done) throw invalid("Need an argument for FORMAT");
    if (args.accept("EXPAND")) throw notEmulated("FORMAT EXPAND");
    if (!args.accept("STRING")) throw invalid(`FORMAT ${args.next()} is not supported`);
  },
  PARAMS({ options: { parameters } }, args) {
    const words = readList(args, "PARAMS");
    if (parameters.size > 0) throw invalid("Multiple PARAMS are not allowed. Parameters can be defined only once");
    if (words.length === 0 || words.length % 2 !== 0)
      throw invalid("Parameters must be specified in PARAM VALUE pairs");
    for (let at = 0; at < words.length; at += 2) {
      if (parameters.has(words[at])) throw invalid(`Duplicate parameter \`${words[at]}\``);
      parameters.set(words[at], words[at + 1]);
    }
  },
};

/** In FT.AGGREGATE these must come before the pipeline. */
export const MATCH_CLAUSES: Clauses<{ readonly options: Options }> = {
  VERBATIM: ({ options }) => (options.verbatim = true),
  NOSTOPWORDS: ({ options }) => (options.keepsStopWords = true),
  INORDER: ({ options }) => (options.inOrder = true),
  INFIELDS: ({ options }, args) => (options.inFields = readList(args, "INFIELDS")),
  INKEYS: ({ options }, args) => (options.inKeys = readList(args, "INKEYS")),
  SCORER: ({ options }, args) => (options.scorer = readText(args, "SCORER")),
  PAYLOAD: ({ options }, args) => (options.payload = readText(args, "PAYLOAD")),
  SLOP({ options }, args) {
    options.slop = parseInteger(readText(args, "SLOP"));
    if (options.slop === undefined) throw badArguments("SLOP", WRONG_TYPE);
  },
  LANGUAGE({ options }, args) {
    options.language = parseLanguage(readText(args, "LANGUAGE"));
    if (!options.language) throw invalid("No such language");
  },
};

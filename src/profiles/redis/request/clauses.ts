import type { Bytes } from "../../../base/bytes.js";
import type { ArgReader } from "../../../protocol/args.js";
import { badArguments, type Clauses, CStrings, invalid, readClauses, readCount, readList } from "../arguments.js";
import { readNumber, readText, readTruncated, readWhole, saying, unknownArgument, WRONG_TYPE } from "../arguments.js";
import type { Config } from "../config.js";
import { circleOf, parseBound } from "../query/bounds.js";
import { readDialect } from "../query/options.js";
import { type CursorOptions, dialectOf, type Excerpting, type Highlight, type Loaded } from "./request.js";
import { FIRST_SELECTING_DIALECT, Request, type Summary } from "./request.js";
import { limit, namesIn, sortBy, STEP_CLAUSES } from "./steps.js";

export const ROWS_PER_READ = 1000;

function readParameters({ options: { parameters } }: Request, args: CStrings): void {
  const words = readList(args, "PARAMS");
  if (parameters.size > 0) throw invalid("Multiple PARAMS are not allowed. Parameters can be defined only once");
  if (words.length === 0 || words.length % 2 !== 0) throw invalid("Parameters must be specified in PARAM VALUE pairs");
  for (let at = 0; at < words.length; at += 2) {
    if (parameters.has(words[at])) throw invalid(`Duplicate parameter \`${words[at]}\``);
    parameters.set(words[at], args.wholeOf(words.length - at - 1));
  }
}

const CURSOR_CLAUSES: Clauses<CursorOptions> = {
  COUNT: (cursor, args) => (cursor.count = readCount(args, "COUNT", 1)),
  MAXIDLE: (cursor, args) => (cursor.maxIdleMs = readCount(args, "MAXIDLE", 1)),
};

/** These may stand anywhere. */
const COMMON_CLAUSES: Clauses<Request, CStrings> = {
  LIMIT: limit,
  SORTBY: (request, args) => sortBy(request, args, request.command === "SEARCH"),
  PARAMS: readParameters,
  WITHRAWIDS: (request) => (request.withRawIds = true),
  DIALECT(request, args) {
    request.options.dialect = readDialect(args);
    if (request.expands && request.options.dialect < FIRST_SELECTING_DIALECT)
      throw invalid(`EXPAND format requires dialect ${FIRST_SELECTING_DIALECT} or greater`);
  },
  TIMEOUT({ options }, args) {
    if (args.done) throw invalid("Need argument for TIMEOUT");
    options.timeoutMs = readWhole(args, saying("TIMEOUT requires a non negative integer"));
  },
  WITHCURSOR(request, args) {
    request.cursor = readClauses(args, CURSOR_CLAUSES, request.cursor ?? { count: ROWS_PER_READ, maxIdleMs: Infinity });
    request.cursor.maxIdleMs = Math.min(request.cursor.maxIdleMs, request.config.CURSOR_MAX_IDLE);
  },
  FORMAT(request, args) {
    if (args.done) throw invalid("Need an argument for FORMAT");
    request.expands = args.accept("EXPAND");
    if (!request.expands && !args.accept("STRING")) throw invalid(`FORMAT ${args.next()} is not supported`);
  },
  BM25STD_TANH_FACTOR({ options }, args) {
    if (args.done) throw invalid("Need an argument for BM25STD_TANH_FACTOR");
    options.tanhFactor = readWhole(args, saying("BM25STD_TANH_FACTOR must be between 1 and 10000 inclusive"), 1);
  },
};

function requireSearch(request: Request, clause: string): void {
  if (request.command === "AGGREGATE") throw invalid(`${clause} is not supported on FT.AGGREGATE`);
  request.command = "SEARCH";
}

function readExcerpting(request: Request, args: ArgReader, clause: string, read: () => Excerpting): void {
  requireSearch(request, clause);
  const names = args.accept("FIELDS") ? readList(args, saying(`Bad arguments for ${clause}`)) : [];
  const settings = read();
  const { all, byName } = (request.excerpts ??= { all: {}, byName: new Map<Bytes, Excerpting>() });
  if (names.length === 0) Object.assign(all, settings);
  for (const name of names) byName.set(name, { ...byName.get(name), ...settings });
}

const BAD_HIGHLIGHT = saying("Bad arguments for HIGHLIGHT");
const HIGHLIGHT_CLAUSES: Clauses<Highlight> = {
  TAGS: (tags, args) => ([tags.open, tags.close] = [readText(args, BAD_HIGHLIGHT), readText(args, BAD_HIGHLIGHT)]),
};

const BAD_SUMMARY = saying("Bad arguments for SUMMARIZE");
const SUMMARY_CLAUSES: Clauses<Summary> = {
  FRAGS: (summary, args) => (summary.fragments = readCount(args, BAD_SUMMARY)),
  LEN: (summary, args) => (summary.words = readCount(args, BAD_SUMMARY)),
  SEPARATOR: (summary, args) => (summary.separator = readText(args, BAD_SUMMARY)),
};

/** These must come before the first LOAD, APPLY, FILTER or GROUPBY. */
const LEADING_CLAUSES: Clauses<Request, CStrings> = {
  ...COMMON_CLAUSES,
  VERBATIM: ({ options }) => (options.verbatim = true),
  NOSTOPWORDS: ({ options }) => (options.keepsStopWords = true),
  INORDER: ({ options }) => (options.inOrder = true),
  SLOP: ({ options }, args) => (options.slop = readTruncated(args, "SLOP", -(2 ** 31), 2 ** 31 - 1)),
  INFIELDS: ({ options }, args) => (options.inFields = readList(args, "INFIELDS")),
  INKEYS: ({ options }, args) => (options.inKeys = readList(args, "INKEYS")),
  LANGUAGE: ({ options }, args) => (options.language = readText(args, "LANGUAGE")),
  EXPANDER: ({ options }, args) => (options.expander = readText(args, "EXPANDER")),
  SCORER: ({ options }, args) => (options.scorer = readText(args, "SCORER")),
  PAYLOAD({ options }, args) {
    readText(args, "PAYLOAD");
    options.payload = args.wholeOf();
  },
  RETURN: (request, args) => (request.returnWords = readList(args, "RETURN")),
  NOCONTENT: (request) => (request.noContent = true),
  WITHSCORES: (request) => (request.withScores = true),
  EXPLAINSCORE: (request) => (request.explainsScores = true),
  ADDSCORES: (request) => (request.addScores = true),
  WITHPAYLOADS: (request) => (request.withPayloads = true),
  WITHSORTKEYS: (request) => (request.withSortKeys = true),
  WITHCOUNT: (request) => (request.skipsCount = false),
  WITHOUTCOUNT: (request) => (request.skipsCount = true),
  HIGHLIGHT: (request, args) =>
    readExcerpting(request, args, "HIGHLIGHT", () => ({
      highlight: readClauses(args, HIGHLIGHT_CLAUSES, { open: "<b>", close: "</b>" }),
    })),
  SUMMARIZE: (request, args) =>
    readExcerpting(request, args, "SUMMARIZE", () => ({
      summary: readClauses(args, SUMMARY_CLAUSES, { fragments: 3, words: 20, separator: "... " }),
    })),
};

const LEADING_SEARCH_CLAUSES: Clauses<Request, CStrings> = {
  ...LEADING_CLAUSES,
  FILTER(request, args) {
    if (args.remaining < 3) throw invalid("FILTER requires 3 arguments");
    const [name, low, high] = args.take(3);
    const [min, max] = [parseBound(low, "lower"), parseBound(high, "upper")];
    request.hasEmptyNumber ||= low === "" || high === "";
    request.conditions.push({ name, range: { min, max, excludesMin: low[0] === "(", excludesMax: high[0] === "(" } });
  },
  GEOFILTER(request, args) {
    if (args.remaining < 5) throw invalid("GEOFILTER requires 5 arguments");
    const name = args.next();
    const numbers = ["<lon>", "<lat>", "<radius>"].map((part) => {
      request.hasEmptyNumber ||= args.peek() === "";
      return readNumber(args, () => badArguments(part, WRONG_TYPE));
    });
    const circle = circleOf(numbers, args.next());
    if (Number.isNaN(circle.metersPerUnit)) throw invalid(`Unknown distance unit ${args.wholeOf()}`);
    request.conditions.push({ name, circle });
  },
};

const LATER_CLAUSES: Clauses<Request, CStrings> = { ...COMMON_CLAUSES, ...STEP_CLAUSES };

/** A name that HIGHLIGHT or SUMMARIZE has mentioned keeps that place, and stands for itself. */
function returnedBy({ excerpts }: Request, words: readonly Bytes[]): Loaded[] {
  const byName = new Map<Bytes, Loaded>();
  for (const loaded of namesIn(words, "RETURN")) if (!byName.has(loaded.name)) byName.set(loaded.name, loaded);
  const returned: Loaded[] = [];
  if (excerpts) for (const name of excerpts.byName.keys()) if (byName.delete(name)) returned.push({ name, path: name });
  for (const loaded of byName.values()) returned.push(loaded);
  return returned;
}

function concludeLeading(request: Request): void {
  const { returnWords } = request;
  if (request.hasEmptyNumber && dialectOf(request) > 1) throw invalid("Numeric/Geo filter value/s cannot be empty");
  request.skipsCount ??= dialectOf(request) === 4;
  if (request.explainsScores && !request.withScores) throw invalid("EXPLAINSCORE must be accompanied with WITHSCORES");
  if (request.addScores && request.command === "SEARCH") throw invalid("ADDSCORES is not supported on FT.SEARCH");
  if (!returnWords) return;
  requireSearch(request, "RETURN");
  request.returned = returnedBy(request, returnWords);
  request.noContent ||= returnWords.length === 0;
}

/** `from` stands at the query. */
export function readRequest(command: Request["command"], from: ArgReader, config: Config): Request {
  const args = new CStrings(from.argv, from.position);
  const request = new Request(command, config, args.next());
  if (command !== "SEARCH") readClauses(args, LEADING_CLAUSES, request);
  if (request.command === "SEARCH") readClauses(args, LEADING_SEARCH_CLAUSES, request);
  concludeLeading(request);
  readClauses(args, LATER_CLAUSES, request);
  if (!args.done) throw unknownArgument(args, from.position, "<main>");
  return request;
}

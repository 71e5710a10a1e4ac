import type { Bytes } from "../../../base/bytes.js";
import { ArgReader } from "../../../protocol/args.js";
import { notEmulated } from "../../../protocol/errors.js";
import { parseDouble } from "../../../base/numbers.js";
import type { Page } from "../../../search/query/ordering.js";
import {
  type Clauses,
  invalid,
  readClauses,
  readCount,
  readList,
  readNumber,
  readText,
  unknownArgument,
} from "../arguments.js";
import type { Config } from "../config.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import type { Node } from "../query/nodes.js";
import { circleOf } from "../query/operands.js";
import { defaultOptions, MATCH_CLAUSES, type Options, QUERY_CLAUSES, readPage } from "../query/options.js";
import { parseQuery, type Query } from "../query/query.js";
import type { FieldOf } from "../schema.js";
import type { Highlight, Summary } from "./excerpts.js";

/** The arguments of FT.SEARCH after its query. */
export interface SearchRequest {
  readonly index: RedisIndex;
  readonly options: Options;
  /** Those of FILTER and GEOFILTER. They are bound to their fields once the dialect is known. */
  readonly conditions: ((dialect: number) => Node)[];
  page: Page;
  /** Without RETURN, the whole key. A name is an alias of the schema, or any field name or path. */
  returned?: { readonly name: Bytes; readonly as: Bytes }[];
  sortBy?: { readonly name: Bytes; readonly descending: boolean };
  highlight?: Highlight;
  summary?: Summary;
  noContent?: boolean;
  withScores?: boolean;
  explainsScores?: boolean;
  withPayloads?: boolean;
  withSortKeys?: boolean;
}

function readBound(args: ArgReader, side: string): [value: number, excluded: boolean] {
  const text = args.next();
  const value = parseDouble(text[0] === "(" ? text.slice(1) : text);
  if (value === undefined) throw invalid(`Bad ${side} range: ${text}`);
  return [value, text[0] === "("];
}

const onField =
  <Type extends "NUMERIC" | "GEO">(
    index: RedisIndex,
    name: Bytes,
    type: Type,
    nodeOf: (field: FieldOf<Type>) => Node,
  ) =>
  (dialect: number): Node => {
    const field = index.definitionOf(name);
    if (field?.type === type) return nodeOf(field as FieldOf<Type>);
    if (dialect === 1) return { kind: "nothing" };
    throw invalid(field ? `Field is not a ${type.toLowerCase()} field, field: ${name}` : `Unknown Field '${name}'`);
  };

const readFieldNames = (args: ArgReader, clause: string): Bytes[] =>
  args.accept("FIELDS") ? readList(args, clause) : [];

const SEARCH_CLAUSES: Clauses<SearchRequest> = {
  ...QUERY_CLAUSES,
  ...MATCH_CLAUSES,
  NOCONTENT: (request) => (request.noContent = true),
  WITHSCORES: (request) => (request.withScores = true),
  WITHPAYLOADS: (request) => (request.withPayloads = true),
  WITHSORTKEYS: (request) => (request.withSortKeys = true),
  LIMIT: (request, args) => (request.page = readPage(args)),
  SORTBY(request, args) {
    if (request.sortBy) throw invalid("Multiple SORTBY steps are not allowed");
    if (args.done) throw invalid("Bad SORTBY arguments");
    request.sortBy = { name: args.next(), descending: !args.accept("ASC") && args.accept("DESC") };
  },
  RETURN(request, args) {
    const returned = (request.returned ??= []);
    for (const words = new ArgReader(readList(args, "RETURN"), 0); !words.done;) {
      const name = words.next();
      const renamed = words.accept("AS");
      if (renamed && words.done) throw invalid("RETURN path AS name - must be accompanied with NAME");
      returned.push({ name, as: renamed ? words.next() : name });
    }
    request.noContent ||= returned.length === 0;
  },
  FILTER({ index, conditions }, args) {
    if (args.remaining < 3) throw invalid("FILTER requires 3 arguments");
    const name = args.next();
    const [min, excludesMin] = readBound(args, "lower");
    const [max, excludesMax] = readBound(args, "upper");
    const range = { min, max, excludesMin, excludesMax };
    conditions.push(onField(index, name, "NUMERIC", (field) => ({ kind: "range", field, range })));
  },
  GEOFILTER({ index, conditions }, args) {
    if (args.remaining < 5) throw invalid("GEOFILTER requires 5 arguments");
    const name = args.next();
    const circle = circleOf(
      ["<lon>", "<lat>", "<radius>"].map((part) => readNumber(args, part)),
      args.next(),
    );
    conditions.push(onField(index, name, "GEO", (field) => ({ kind: "circle", field, ...circle })));
  },
  HIGHLIGHT(request, args) {
    const fields = readFieldNames(args, "HIGHLIGHT");
    const [open, close] = args.accept("TAGS")
      ? [readText(args, "HIGHLIGHT"), readText(args, "HIGHLIGHT")]
      : ["<b>", "</b>"];
    request.highlight = { fields, open, close };
  },
  SUMMARIZE(request, args) {
    const defaults = { fields: readFieldNames(args, "SUMMARIZE"), fragments: 3, words: 20, separator: "... " };
    request.summary = readClauses(args, SUMMARY_CLAUSES, defaults);
  },
  EXPLAINSCORE: (request) => (request.explainsScores = true),
  EXPANDER() {
    throw notEmulated("EXPANDER");
  },
  // The total is always exact.
  WITHCOUNT() {},
  WITHOUTCOUNT() {},
};

const SUMMARY_CLAUSES: Clauses<Summary> = {
  FRAGS: (summary, args) => (summary.fragments = readCount(args, "SUMMARIZE")),
  LEN: (summary, args) => (summary.words = readCount(args, "SUMMARIZE")),
  SEPARATOR: (summary, args) => (summary.separator = readText(args, "SUMMARIZE")),
};

/** `args` stands at the query. */
export function readSearch(
  index: RedisIndex,
  args: ArgReader,
  config: Config,
): { request: SearchRequest; query: Query } {
  const text = args.next();
  const start = args.position;
  const most = config.MAXSEARCHRESULTS;
  const defaults = { index, options: defaultOptions(), conditions: [], page: { offset: 0, count: Math.min(10, most) } };
  const request = readClauses<SearchRequest>(args, SEARCH_CLAUSES, defaults);
  if (!args.done) throw unknownArgument(args.next(), args.position - start);
  const { page, options, conditions } = request;
  if (request.explainsScores && !request.withScores) throw invalid("EXPLAINSCORE must be accompanied with WITHSCORES");
  if (page.count > most) throw invalid(`LIMIT exceeds maximum of ${most}`);
  if (page.offset > most) throw invalid(`OFFSET exceeds maximum of ${most}`);
  if (request.highlight ?? request.summary) {
    if (index.schema.keyType === "JSON") throw invalid("HIGHLIGHT/SUMMARIZE is not supported with JSON indexes");
    if (index.schema.flags.has("NOHL"))
      throw invalid("Cannot use highlight/summarize because NOOFSETS was specified at index level");
  }
  const nodes = conditions.map((nodeFor) => nodeFor(options.dialect ?? config.DEFAULT_DIALECT));
  return { request, query: parseQuery(index, text, options, config, nodes) };
}

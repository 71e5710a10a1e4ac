import { type Bytes, lowerAscii, upperAscii } from "../../../base/bytes.js";
import { ArgReader, parseInteger } from "../../../protocol/args.js";
import {
  badArguments,
  type Clauses,
  invalid,
  readCount,
  readList,
  readText,
  unknownArgument,
  withoutAt,
} from "../arguments.js";
import { defaultOptions, MATCH_CLAUSES, type Options, QUERY_CLAUSES, readPage } from "../query/options.js";
import type { CursorOptions } from "./cursors.js";

const MAX_SORT_KEYS = 8;
const DEFAULT_CURSOR: CursorOptions = { count: 1000, maxIdleMs: 300_000 };

export interface SortKey {
  readonly name: Bytes;
  readonly descending: boolean;
}

/** A SORTBY and a LIMIT act as one step, where the first of them stands, unless FILTER or GROUPBY comes between. */
export interface Arrangement {
  readonly kind: "arrange";
  keys?: readonly SortKey[];
  offset: number;
  /** Zero if the command gave none. */
  limit: number;
}

export interface Grouping {
  readonly kind: "group";
  readonly keys: readonly Bytes[];
  readonly reducers: readonly { readonly name: Bytes; readonly words: readonly Bytes[]; readonly alias: Bytes }[];
}

export type Step =
  | { readonly kind: "load"; readonly path: Bytes; readonly alias: Bytes }
  | { readonly kind: "load-all" }
  | { readonly kind: "apply"; readonly text: Bytes; readonly alias: Bytes }
  | { readonly kind: "filter"; readonly text: Bytes }
  | Grouping
  | Arrangement;

/** FT.AGGREGATE's arguments as plain data. Its names get their meaning once the query has been parsed. */
export interface AggregateRequest {
  readonly options: Options;
  readonly steps: Step[];
  /** The step that a further SORTBY or LIMIT would join. */
  arrangement?: Arrangement;
  /** `LIMIT 0 0` asks for the total alone. */
  countOnly?: boolean;
  addScores?: boolean;
  cursor?: CursorOptions;
}

function load({ steps }: AggregateRequest, args: ArgReader): void {
  if (args.accept("*")) return void steps.push({ kind: "load-all" });
  if (parseInteger(args.peek() ?? "0") === undefined) throw badArguments("LOAD", "Expected number of fields or `*`");
  for (const words = new ArgReader(readList(args, "LOAD"), 0); !words.done;) {
    const path = withoutAt(words.next());
    const renamed = words.accept("AS");
    if (renamed && words.done) throw invalid("LOAD path AS name - must be accompanied with NAME");
    steps.push({ kind: "load", path, alias: renamed ? words.next() : path });
  }
}

function apply({ steps }: AggregateRequest, args: ArgReader): void {
  const text = readText(args, "APPLY/FILTER");
  const named = args.accept("AS");
  if (named && args.done) throw invalid("AS needs argument");
  steps.push({ kind: "apply", text, alias: named ? args.next() : text });
}

function filter(request: AggregateRequest, args: ArgReader): void {
  request.steps.push({ kind: "filter", text: readText(args, "APPLY/FILTER") });
  request.arrangement = undefined;
}

function groupBy(request: AggregateRequest, args: ArgReader): void {
  const keys = readList(args, "GROUPBY").map((word) => {
    if (word[0] !== "@") throw badArguments("GROUPBY", `Unknown property \`${word}\`. Did you mean \`@${word}\`?`);
    return word.slice(1);
  });
  const reducers = [];
  while (args.accept("REDUCE")) {
    const name = readText(args, "REDUCE");
    const words = readList(args, name);
    const generated = lowerAscii(`__generated_alias${name}${words.map(withoutAt).join(",")}`);
    reducers.push({ name, words, alias: args.accept("AS") ? readText(args, "AS") : generated });
  }
  request.steps.push({ kind: "group", keys, reducers });
  request.arrangement = undefined;
}

function arrangementOf(request: AggregateRequest): Arrangement {
  if (!request.arrangement) request.steps.push((request.arrangement = { kind: "arrange", offset: 0, limit: 0 }));
  return request.arrangement;
}

function sortBy(request: AggregateRequest, args: ArgReader): void {
  const arrangement = arrangementOf(request);
  if (arrangement.keys) throw invalid("Multiple SORTBY steps are not allowed. Sort multiple fields in a single step");
  const keys: SortKey[] = [];
  for (const words = new ArgReader(readList(args, "SORTBY"), 0); !words.done;) {
    const word = words.next();
    if (word[0] !== "@") throw invalid(`MISSING ASC or DESC after sort field (${word})`);
    if (keys.length === MAX_SORT_KEYS) throw invalid(`Cannot sort by more than ${MAX_SORT_KEYS} fields`);
    keys.push({ name: word.slice(1), descending: !words.accept("ASC") && words.accept("DESC") });
  }
  arrangement.keys = keys;
  if (args.accept("MAX")) arrangement.limit = readCount(args, "MAX");
}

function limit(request: AggregateRequest, args: ArgReader): void {
  const { offset, count } = readPage(args);
  Object.assign(arrangementOf(request), { offset, limit: count });
  request.countOnly ||= count === 0;
}

function withCursor(request: AggregateRequest, args: ArgReader): void {
  let { count, maxIdleMs } = DEFAULT_CURSOR;
  for (;;) {
    if (args.accept("COUNT")) count = readCount(args, "COUNT", 1);
    else if (args.accept("MAXIDLE")) maxIdleMs = Math.min(readCount(args, "MAXIDLE", 1), DEFAULT_CURSOR.maxIdleMs);
    else break;
  }
  request.cursor = { count, maxIdleMs };
}

const CLAUSES: Clauses<AggregateRequest> = {
  LOAD: load,
  APPLY: apply,
  FILTER: filter,
  GROUPBY: groupBy,
  SORTBY: sortBy,
  LIMIT: limit,
  WITHCURSOR: withCursor,
};

/** These must come before the first LOAD, APPLY, FILTER or GROUPBY. */
const LEADING_CLAUSES: Clauses<AggregateRequest> = {
  ADDSCORES: (request) => (request.addScores = true),
};

/** `args` stands after the query. */
export function readRequest(args: ArgReader): AggregateRequest {
  const request: AggregateRequest = { options: defaultOptions(), steps: [] };
  const start = args.position;
  while (!args.done) {
    const word = args.next();
    const leading = request.steps.every(({ kind }) => kind === "arrange");
    const keyword = upperAscii(word);
    const clause =
      CLAUSES[keyword] ??
      QUERY_CLAUSES[keyword] ??
      (leading ? (LEADING_CLAUSES[keyword] ?? MATCH_CLAUSES[keyword]) : undefined);
    if (!clause) throw unknownArgument(word, args.position - start);
    clause(request, args);
  }
  return request;
}

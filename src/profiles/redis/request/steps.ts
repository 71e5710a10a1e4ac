// The clauses that add a step to the pipeline.
import { type Bytes, lowerAscii, upperAscii, upToNul } from "../../../base/bytes.js";
import type { ArgReader } from "../../../protocol/args.js";
import { badArguments, type Clauses, CStrings, invalid, readCount, readList } from "../arguments.js";
import { readText, readWhole, saying, WRONG_TYPE } from "../arguments.js";
import type { Arrangement, Loaded, Request, SortKey } from "./request.js";

const MAX_SORT_KEYS = 8;

/** The words of LOAD or RETURN, one name at a time. */
export function* namesIn(words: readonly Bytes[], clause: "LOAD" | "RETURN"): Generator<Loaded> {
  for (const args = new CStrings(words); !args.done;) {
    const word = args.next();
    const path = clause === "LOAD" && word[0] === "@" ? word.slice(1) : word;
    const isRenamed = args.accept("AS");
    if (isRenamed && args.done) throw invalid(`${clause} path AS name - must be accompanied with NAME`);
    if (isRenamed && args.accept("AS")) throw invalid(`Alias for ${clause} cannot be \`AS\``);
    yield { path, name: isRenamed ? args.next() : path };
  }
}

function load({ steps }: Request, args: ArgReader): void {
  const all = args.accept("*");
  const blame = (reason: string): ReturnType<typeof invalid> =>
    badArguments("LOAD", reason === WRONG_TYPE ? "Expected number of fields or `*`" : reason);
  const words = all ? [] : readList(args, blame);
  // After a `LOAD *`, `LOAD 0` is another.
  steps.push({ kind: "load", words, all: all || steps.some((step) => step.kind === "load" && step.all) });
}

/** An expression goes on past a zero byte. */
function readExpression(args: CStrings): Bytes {
  readText(args, "APPLY/FILTER");
  return args.wholeOf();
}

function apply({ steps }: Request, args: CStrings): void {
  const text = readExpression(args);
  steps.push({
    kind: "apply",
    text,
    alias: args.accept("AS") ? readText(args, saying("AS needs argument")) : upToNul(text),
  });
}

function groupBy(request: Request, args: ArgReader): void {
  if (request.command === "SEARCH")
    throw invalid("option `GROUPBY` is mutually exclusive with simple (i.e. search) options");
  request.command = "AGGREGATE";
  const keys = readList(args, "GROUPBY").map((word) => {
    if (word[0] !== "@") throw badArguments("GROUPBY", `Unknown property \`${word}\`. Did you mean \`@${word}\`?`);
    return word.slice(1);
  });
  const reducers = [];
  while (args.accept("REDUCE")) {
    const name = readText(args, saying("Bad arguments for REDUCE: SUCCESS"));
    const words = readList(args, name);
    const generated = lowerAscii(`__generated_alias${name}${words.map((word) => word.replace(/^@+/, "")).join(",")}`);
    reducers.push({ name, words, alias: args.accept("AS") ? readText(args, "AS") : generated });
  }
  request.steps.push({ kind: "group", keys, reducers });
  request.arrangement = undefined;
}

function arrangementOf(request: Request): Arrangement {
  if (!request.arrangement) request.steps.push((request.arrangement = { kind: "arrange", offset: 0, limit: 0 }));
  return request.arrangement;
}

function sortKeysIn(words: readonly Bytes[]): SortKey[] {
  const keys: SortKey[] = [];
  for (const word of words) {
    if (word[0] === "@") keys.push({ name: word.slice(1), descending: false });
    else if (!/^(ASC|DESC)$/i.test(word)) throw invalid(`MISSING ASC or DESC after sort field (${word})`);
    else if (keys.length > 0) keys[keys.length - 1].descending = upperAscii(word) === "DESC";
    if (keys.length > MAX_SORT_KEYS) throw invalid(`Cannot sort by more than ${MAX_SORT_KEYS} fields`);
  }
  return keys;
}

export function sortBy(request: Request, args: ArgReader, takesOneField: boolean): void {
  const arrangement = arrangementOf(request);
  if (arrangement.keys)
    throw invalid(
      `Multiple SORTBY steps are not allowed${takesOneField ? "" : ". Sort multiple fields in a single step"}`,
    );
  if (takesOneField) {
    const name = readText(args, saying("Bad SORTBY arguments"));
    arrangement.keys = [{ name, descending: !args.accept("ASC") && args.accept("DESC") }];
  } else arrangement.keys = sortKeysIn(readList(args, "SORTBY"));
  if (!args.accept("MAX")) return;
  if (takesOneField) throw invalid("SORTBY MAX is not supported by FT.SEARCH");
  arrangement.limit = readCount(args, () => badArguments("MAX", WRONG_TYPE));
}

export function limit(request: Request, args: ArgReader): void {
  const { MAXSEARCHRESULTS, MAXAGGREGATERESULTS } = request.config;
  if (args.remaining < 2) throw invalid("LIMIT requires two arguments");
  const blame = saying("LIMIT needs two numeric arguments");
  const [offset, count] = [readWhole(args, blame), readWhole(args, blame)];
  const most = request.command === "SEARCH" ? MAXSEARCHRESULTS : MAXAGGREGATERESULTS;
  if (offset > 0 && count === 0) throw invalid("The `offset` of the LIMIT must be 0 when `num` is 0");
  if (count > most) throw invalid(`LIMIT exceeds maximum of ${most}`);
  if (offset > MAXSEARCHRESULTS) throw invalid(`OFFSET exceeds maximum of ${MAXSEARCHRESULTS}`);
  Object.assign(arrangementOf(request), { offset, limit: count, isPaged: true });
  if (count === 0) request.countOnly = request.noContent = true;
}

export const STEP_CLAUSES: Clauses<Request, CStrings> = {
  LOAD: load,
  APPLY: apply,
  FILTER: ({ steps }, args) => steps.push({ kind: "filter", text: readExpression(args) }),
  GROUPBY: groupBy,
};

import type { Bytes } from "../../../base/bytes.js";
import type { ArgReader } from "../../../protocol/args.js";
import { DEFAULT_SORT_MAX, warnOfDefaultMax } from "../../../search/aggregate/default-max.js";
import { applyStage, filterStage, GroupStage, inOrderOf, LimitStage } from "../../../search/aggregate/stages.js";
import type { Reduction } from "../../../search/aggregate/stages.js";
import {
  type Compare,
  type Expression,
  type Identity,
  identityOf,
  type Row,
  type Value,
} from "../../../search/aggregate/value.js";
import type { Page } from "../../../search/query/ordering.js";
import type { QueryOptions } from "../../../search/query/query.js";
import type { Caller } from "../../profile.js";
import type { Columns } from "./columns.js";
import type { ValkeyLanguage } from "./language.js";
import type { NamedStage } from "./metering.js";
import { readReducer } from "./reducers.js";
import { TieKeepingSort } from "./sorting.js";
import { compileExpression } from "./syntax.js";
import { type OptionReaders, readText, readUint32, readUint64, toUint32 } from "../arguments.js";
import { invalid, withSuffix } from "../errors.js";
import { QUERY_OPTIONS } from "../query/index.js";
import { NEXT_RELEASE, type Release } from "../releases.js";

/** An FT.AGGREGATE as far as it has been read. */
export interface AggregateRequest {
  readonly caller: Caller;
  readonly language: ValkeyLanguage;
  readonly release: Release;
  readonly options: QueryOptions;
  readonly columns: Columns;
  readonly stages: NamedStage[];
  /** Whether the rows have a defined order at this point. */
  ordered: boolean;
  pagesUnordered: boolean;
  /** A LIMIT that is the first stage. */
  openingLimit: Page | undefined;
  /** The last SORTBY, if it had no MAX, and how many of its rows the command goes on to ask for. */
  uncappedSort: { wanted?: number } | undefined;
}

const compile = ({ caller, language, columns, options }: AggregateRequest, text: Bytes): Expression =>
  compileExpression(text, language, {
    maxDepth: caller.search.limits["query-string-depth"],
    field(name, position) {
      const slot = withSuffix(` near position ${position}`, () => columns.read(name));
      return (row) => row[slot];
    },
    parameter(name) {
      const value = options.parameters.get(name);
      if (value === undefined) throw invalid(`parameter ${name} not found.`);
      options.usedParameters.add(name);
      return value;
    },
  });

function load({ columns }: AggregateRequest, args: ArgReader): void {
  const count = readText(args);
  if (count === "*") columns.loadsAll = true;
  for (let left = count === "*" ? 0 : toUint32(count); left > 0; left--) {
    const name = readText(args).replace(/^@/, "");
    if (name === "") throw invalid("Empty argument in LOAD clause not allowed");
    columns.loads.add(name);
  }
}

function apply(request: AggregateRequest, args: ArgReader): void {
  const expression = compile(request, readText(args));
  if (!args.accept("AS")) throw invalid("`AS` argument to APPLY clause is missing/invalid");
  request.stages.push({ name: "apply", stage: applyStage(request.columns.write(readText(args)), expression) });
}

function filter(request: AggregateRequest, args: ArgReader): void {
  const condition = compile(request, readText(args));
  request.stages.push({ name: "filter", stage: filterStage((row) => request.language.isTrue(condition(row))) });
}

/**
 * The module's table of groups tells neither nil nor the empty string from the number 0, though it does -0. The first
 * row to come gives the group its key.
 */
const groupOf = (value: Value): Identity => (Object.is(value, -0) ? null : identityOf(value === "" ? 0 : (value ?? 0)));

function groupBy(request: AggregateRequest, args: ArgReader): void {
  const { columns, language, caller } = request;
  const keySlots: number[] = [];
  for (let left = readUint32(args); left > 0; left--) {
    const word = readText(args);
    if (word[0] !== "@") throw invalid("Group field reference must start with '@'");
    keySlots.push(columns.read(word.slice(1)));
  }
  if (keySlots.length === 0) throw invalid("Groupby requires arguments");

  const outputs: Bytes[] = [];
  const reductions: Reduction[] = [];
  while (args.accept("REDUCE")) {
    const { name, reducer } = readReducer(args, {
      missing: request.release.missingReducers,
      generatesAliases: caller.search.limits["emulate-release"] >= NEXT_RELEASE,
      compile: (text) => compile(request, text),
      compare: language.compare,
      shuffle: caller.shuffle,
    });
    outputs.push(name);
    reductions.push({ slot: columns.declare(name), reducer });
  }
  // Only now, since each reducer reads the rows as they were before any of them.
  for (const name of outputs) columns.write(name);
  request.stages.push({ name: "group_by", stage: new GroupStage(keySlots, reductions, caller.shuffle, groupOf) });
  columns.grouped = true;
  request.ordered = false;
  request.uncappedSort = undefined;
}

function sortBy(request: AggregateRequest, args: ArgReader): void {
  const { compare } = request.language;
  const comparisons: Compare<Row>[] = [];
  for (let left = readUint32(args); left > 0; left--) {
    const key = withSuffix(" in SORTBY stage", () => compile(request, readText(args)));
    const descending = args.accept("DESC");
    if (descending || args.accept("ASC")) left--;
    comparisons.push(descending ? (a, b) => compare(key(b), key(a)) : (a, b) => compare(key(a), key(b)));
  }
  const max = args.accept("MAX") ? readUint64(args) : undefined;
  const uncapped: AggregateRequest["uncappedSort"] = max === undefined ? {} : undefined;
  const onCut = (): void => {
    if (uncapped && (uncapped.wanted ?? Infinity) > DEFAULT_SORT_MAX) warnOfDefaultMax(request.caller.search.warn);
  };
  request.stages.push({
    name: "sort_by",
    stage: new TieKeepingSort(inOrderOf(comparisons), max ?? DEFAULT_SORT_MAX, onCut),
  });
  request.ordered = true;
  request.uncappedSort = uncapped;
}

function limit(request: AggregateRequest, args: ArgReader): void {
  const offset = readUint64(args);
  const count = readUint64(args);
  if (request.stages.length === 0) request.openingLimit = { offset, count };
  request.stages.push({ name: "limit", stage: new LimitStage(offset, count) });
  request.pagesUnordered ||= !request.ordered && offset > 0 && count > 0;
  if (request.uncappedSort) request.uncappedSort.wanted ??= offset + count;
}

/** Looser than FT.SEARCH's about the count and repeated names, and stricter about a name's letters. */
function params({ options }: AggregateRequest, args: ArgReader): void {
  for (let left = readUint32(args); left > 0; left -= 2) {
    const name = readText(args);
    const value = readText(args);
    if (/\W/.test(name)) throw invalid(`Parameter name \`${name}\` contains an invalid character.`);
    options.parameters.set(name, value);
    options.usedParameters.delete(name);
  }
}

export const AGGREGATE_CLAUSES: OptionReaders<AggregateRequest> = {
  ...QUERY_OPTIONS,
  PARAMS: params,
  LOAD: load,
  APPLY: apply,
  FILTER: filter,
  GROUPBY: groupBy,
  SORTBY: sortBy,
  LIMIT: limit,
  // Accepted, though there are no scores to add.
  ADDSCORES() {},
};

// The arguments of FT.SEARCH, FT.AGGREGATE and FT.EXPLAIN as plain data. Redis reads all three with one grammar.
import type { Bytes } from "../../../base/bytes.js";
import type { Config } from "../config.js";
import type { Condition } from "../query/nodes.js";
import { Options } from "../query/options.js";

export interface SortKey {
  readonly name: Bytes;
  descending: boolean;
}

/** A SORTBY and a LIMIT act as one step, where the first of them stands, unless GROUPBY comes between. */
export interface Arrangement {
  readonly kind: "arrange";
  keys?: readonly SortKey[];
  offset: number;
  /** Zero if the command gave none. */
  limit: number;
  /** Whether there was a LIMIT, and not just a MAX. */
  isPaged?: boolean;
}

export interface Grouping {
  readonly kind: "group";
  readonly keys: readonly Bytes[];
  readonly reducers: readonly { readonly name: Bytes; readonly words: readonly Bytes[]; readonly alias: Bytes }[];
}

export type Step =
  | { readonly kind: "load"; readonly words: readonly Bytes[]; readonly all: boolean }
  | { readonly kind: "apply"; readonly text: Bytes; readonly alias: Bytes }
  | { readonly kind: "filter"; readonly text: Bytes }
  | Grouping
  | Arrangement;

export interface Highlight {
  open: Bytes;
  close: Bytes;
}

export interface Summary {
  fragments: number;
  /** How many words of context a fragment gets. */
  words: number;
  separator: Bytes;
}

export interface Excerpting {
  highlight?: Highlight;
  summary?: Summary;
}

/** A name in RETURN or LOAD. The path is an alias of the schema, or any field name or JSON path. */
export interface Loaded {
  readonly path: Bytes;
  readonly name: Bytes;
}

export interface CursorOptions {
  /** Rows in one reply. */
  count: number;
  maxIdleMs: number;
}

/** A class, so that V8 finds all requests alike, whichever options they have. */
export class Request {
  readonly options = new Options();
  /** Those of FILTER and GEOFILTER in FT.SEARCH. */
  readonly conditions: Condition[] = [];
  /** Whether one of their numbers was the empty string, which only dialect 1 takes for 0. */
  hasEmptyNumber?: boolean;
  readonly steps: Step[] = [];
  /** The step that a further SORTBY or LIMIT would join. */
  arrangement?: Arrangement;
  /** The words after the last RETURN, and what they ask for. */
  returnWords?: readonly Bytes[];
  returned?: readonly Loaded[];
  /** HIGHLIGHT and SUMMARIZE: for all fields, and for those that they name. */
  excerpts?: { readonly all: Excerpting; readonly byName: Map<Bytes, Excerpting> };
  cursor?: CursorOptions;
  /** `LIMIT 0 0` asks for the total alone. */
  countOnly?: boolean;
  /** WITHOUTCOUNT, which is the default in dialect 4. */
  skipsCount?: boolean;
  /** FORMAT EXPAND: JSON as nested replies. */
  expands?: boolean;
  noContent?: boolean;
  withScores?: boolean;
  explainsScores?: boolean;
  addScores?: boolean;
  withPayloads?: boolean;
  withSortKeys?: boolean;
  withRawIds?: boolean;
  isProfiled?: boolean;

  constructor(
    /** FT.EXPLAIN is neither, until an option shows which is meant. */
    public command: "SEARCH" | "AGGREGATE" | undefined,
    readonly config: Config,
    readonly text: Bytes,
  ) {}
}

export const dialectOf = ({ options, config }: Request): number => options.dialect ?? config.DEFAULT_DIALECT;

export const FIRST_SELECTING_DIALECT = 3;

/** Whether a JSON path stands for all the values that it selects, and not just for the first. */
export const selectsAll = (request: Request): boolean =>
  request.expands === true || dialectOf(request) >= FIRST_SELECTING_DIALECT;

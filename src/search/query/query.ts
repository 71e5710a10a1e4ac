import type { Bytes } from "../../base/bytes.js";
import type { Range } from "../numeric/ordered-values.js";
import type { NumericField, TagField, TextField, VectorField } from "../schema.js";

/** The words that the parts of a conjunction match must be distinct words of one field, and lie like this. */
export interface Proximity {
  /** The most that the gaps between them may add up to. */
  readonly slop: number;
  readonly inOrder: boolean;
  /** In order, a part may begin where the one before it begins, and so share its word. */
  readonly mayOverlap?: boolean;
}

interface InText {
  readonly fields: readonly TextField[];
}

interface Expanding extends InText {
  /** Whether it stands for all its words, and not only the first so many. */
  readonly uncapped?: boolean;
}

export type WordFilter =
  | (InText & { readonly kind: "term"; readonly word: Bytes; readonly stemmed: boolean })
  | (Expanding & { readonly kind: "prefix" | "suffix"; readonly word: Bytes })
  | (Expanding & { readonly kind: "fuzzy"; readonly word: Bytes; readonly distance: number });

export interface TagPattern {
  readonly text: Bytes;
  readonly isPrefix: boolean;
}

interface Group {
  readonly children: readonly Filter[];
  /** The query's, which only a conjunction acts upon. */
  readonly proximity?: Proximity;
}

/** What a parser makes of a query: plain data, with words and tags spelled as the index stores them. */
export type Filter =
  | WordFilter
  /** `bracketed` changes nothing in what it means. */
  | (InText & { readonly kind: "phrase"; readonly words: readonly Bytes[]; readonly bracketed?: boolean })
  | { readonly kind: "tag"; readonly field: TagField; readonly patterns: readonly TagPattern[] }
  | { readonly kind: "range"; readonly field: NumericField; readonly range: Range }
  /** A document that matches all children must also pass `test`, which no parser gives. */
  | (Group & { readonly kind: "and"; readonly test?: (doc: number) => boolean })
  /** `isOneTerm` says that the children after the first are only its other forms, which the query did not spell. */
  | (Group & { readonly kind: "or"; readonly isOneTerm?: boolean })
  | { readonly kind: "not"; readonly children: readonly [Filter] }
  /** One that only its own profile can run, and how that profile spells it. */
  | { readonly kind: "clause"; readonly word: Bytes }
  | { readonly kind: "all" };

export interface Knn {
  readonly field: VectorField;
  readonly vector: Bytes;
  readonly k: number;
  readonly ef: number | undefined;
  /** The name under which replies and aggregations show the distance. */
  readonly alias: Bytes;
}

export interface Query {
  readonly filter: Filter;
  readonly knn?: Knn;
  /** Leaves documents out as if the index did not have them. */
  readonly within?: (doc: number) => boolean;
}

/** The options of a command that bear on how its query is read. */
export interface QueryOptions {
  verbatim: boolean;
  inOrder: boolean;
  slop: number | undefined;
  dialect: number | undefined;
  timeoutMs: number | undefined;
  readonly parameters: Map<Bytes, Bytes>;
  /** The names of those that something has asked for. */
  readonly usedParameters: Set<Bytes>;
}

export const defaultQueryOptions = (): QueryOptions => ({
  verbatim: false,
  inOrder: false,
  slop: undefined,
  dialect: undefined,
  timeoutMs: undefined,
  parameters: new Map(),
  usedParameters: new Set(),
});

export const isCompound = (filter: Filter): filter is Extract<Filter, { children: unknown }> =>
  filter.kind === "and" || filter.kind === "or" || filter.kind === "not";

/** Whether it is a term that also stands for the other words of its stem. */
export const isStemmed = (filter: Filter): filter is Filter & { readonly kind: "term"; readonly stemmed: true } =>
  filter.kind === "term" && filter.stemmed && filter.fields.some((field) => field.stemmed);

export const childrenOf = (filter: Filter): readonly Filter[] => (isCompound(filter) ? filter.children : []);

/** Whether the filter itself, or anything within it, passes the test. */
export const contains = (filter: Filter, test: (filter: Filter) => boolean): boolean =>
  test(filter) || childrenOf(filter).some((child) => contains(child, test));

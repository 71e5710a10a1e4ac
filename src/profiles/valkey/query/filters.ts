import { contains, type Filter, type Proximity, type WordFilter } from "../../../search/query/query.js";

export type Phrase = Extract<Filter, { kind: "phrase" }>;
export type Conjunction = Extract<Filter, { kind: "and" }>;

export const EVERYTHING: Filter = { kind: "all" };

export const isText = (filter: Filter): boolean => "fields" in filter;
export const isWord = (filter: Filter): filter is WordFilter => "fields" in filter && filter.kind !== "phrase";
export const isCondition = ({ kind }: Filter): boolean => kind === "tag" || kind === "range";
export const hasNegation = (filter: Filter): boolean => contains(filter, ({ kind }) => kind === "not");

/** Whether a key without any field passes it. */
export function holdsForNothing(filter: Filter): boolean {
  if (filter.kind === "not") return !holdsForNothing(filter.children[0]);
  if (filter.kind === "and") return filter.children.every(holdsForNothing);
  return filter.kind === "or" ? filter.children.some(holdsForNothing) : filter.kind === "all";
}

/** A phrase as the module holds it: a conjunction of exact words, in order and without gaps. */
export function spelledOut({ words, fields }: Phrase, mayOverlap: boolean): Conjunction {
  const proximity: Proximity = { slop: 0, inOrder: true, mayOverlap };
  return { kind: "and", proximity, children: words.map((word) => ({ kind: "term", word, stemmed: false, fields })) };
}

/** Rebuilds a filter from the leaves up. */
export function rewritten(filter: Filter, rewrite: (filter: Filter) => Filter): Filter {
  if (filter.kind === "not") return rewrite({ kind: "not", children: [rewritten(filter.children[0], rewrite)] });
  if (filter.kind !== "and" && filter.kind !== "or") return rewrite(filter);
  return rewrite({ ...filter, children: filter.children.map((child) => rewritten(child, rewrite)) });
}

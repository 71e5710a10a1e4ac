// The module answers a filter in up to two passes: it draws candidates from the index by a part of the filter, and
// then tests each of them by the key's own words. The two passes read a term differently, which is the root of several
// defects, and the second counts only those words against the cap on expansions.
import { toBuffer } from "../../../base/bytes.js";
import { runToEnd } from "../../../base/slices.js";
import { findMatches } from "../../../search/query/execute.js";
import { Planner } from "../../../search/query/planner.js";
import { contains, type Filter, type Query, type WordFilter } from "../../../search/query/query.js";
import type { SearchIndex } from "../../../search/search-index.js";
import type { SearchLimits } from "../../../search/settings.js";
import { EVERYTHING, hasNegation, isCondition, isText, isWord } from "./filters.js";

export interface Route {
  /** What gives the candidates. */
  readonly lead: Filter;
  /** What each of them is tested by. */
  readonly test: Filter;
}

/** Whether there is a second pass. */
export const testsKeys = ({ filter, knn }: Query): boolean =>
  knn !== undefined ||
  hasNegation(filter) ||
  (contains(filter, isCondition) && contains(filter, ({ kind }) => kind === "and" || kind === "phrase"));

/** The part that is text alone. An alternative with anything else in it has none. */
function textIn(filter: Filter): Filter | undefined {
  if (filter.kind !== "and" && filter.kind !== "or") return isText(filter) ? filter : undefined;
  const children = filter.children.flatMap((child) => textIn(child) ?? []);
  const suffices = filter.kind === "and" ? children.length > 0 : children.length === filter.children.length;
  return suffices ? { ...filter, children } : undefined;
}

/** The second pass takes the words of a conjunction outside any alternative for granted, as the first has found them. */
export function withoutLeadingWords(filter: Filter): Filter {
  if (filter.kind === "phrase") return EVERYTHING;
  if (filter.kind !== "and") return filter;
  const children = filter.children.filter((child) => !isWord(child)).map(withoutLeadingWords);
  return children.length > 0 ? { ...filter, children } : EVERYTHING;
}

/** What the second pass looks at. With a negation anywhere, that is all of the filter. */
export const testedPart = (filter: Filter): Filter => (hasNegation(filter) ? filter : withoutLeadingWords(filter));

export const countMatches = (
  index: SearchIndex,
  limits: SearchLimits,
  filter: Filter,
  within?: Query["within"],
): number => runToEnd(findMatches(index, { filter, within }, new Planner(index, Infinity), limits)).docs.length;

/** Chooses the first pass of a query as the module does, by its guesses at how many keys each part finds. */
export class Router {
  constructor(
    private readonly index: SearchIndex,
    private readonly limits: SearchLimits,
    private readonly query: Query,
  ) {}

  get lead(): Filter {
    const { filter, knn } = this.query;
    if (hasNegation(filter)) return EVERYTHING;
    const lead = this.leadOf(filter);
    if (knn?.field.vector.algorithm !== "HNSW") return lead;
    // Unless the filter is very narrow, the walk through the graph gives the candidates.
    const vectors = this.index.field(knn.field.alias)?.size ?? 0;
    return this.guess(lead) > this.limits["prefiltering-threshold-ratio"] * vectors ? EVERYTHING : lead;
  }

  private leadOf(filter: Filter): Filter {
    if (filter.kind === "or") return { ...filter, children: filter.children.map((child) => this.leadOf(child)) };
    if (filter.kind !== "and") return filter;
    return textIn(filter) ?? this.narrowest(filter.children.map((child) => this.leadOf(child)));
  }

  private narrowest(leads: readonly Filter[]): Filter {
    const guesses = leads.map((lead) => this.guess(lead));
    return leads[guesses.indexOf(Math.min(...guesses))];
  }

  private guess(lead: Filter): number {
    if (lead.kind === "or") return lead.children.reduce((sum, child) => sum + this.guess(child), 0);
    if (lead.kind === "and") return Math.min(...lead.children.map((child) => this.guess(child)));
    if (isText(lead) && !this.query.knn) return this.index.documents.size;
    if (lead.kind === "phrase") return Math.min(...lead.words.map((word) => this.keysWith(word)));
    return isWord(lead) ? this.guessWord(lead) : this.count(lead);
  }

  private guessWord({ kind, word }: WordFilter): number {
    const { text, documents } = this.index;
    if (kind === "term") return this.keysWith(word);
    if (kind === "fuzzy") return documents.size;
    // It forgets to reverse a suffix before it looks it up among the reversed words.
    const backwards = toBuffer(word).reverse().toString("latin1");
    const ids = kind === "prefix" ? text.withPrefix(word) : text.withSuffix(backwards, Infinity);
    const planner = new Planner(this.index, Infinity, this.query.within);
    return ids.filter((id) => planner.isWithin(id)).length;
  }

  private keysWith(word: WordFilter["word"]): number {
    return this.count({ kind: "term", word, stemmed: false, fields: this.index.textFields });
  }

  private count(filter: Filter): number {
    return countMatches(this.index, this.limits, filter, this.query.within);
  }
}

// Before 1.2, what a filter finds depends on the part of it from which the module draws its candidates.
import { toBuffer } from "../../../base/bytes.js";
import type { Work } from "../../../base/slices.js";
import type { IndexedField } from "../../../search/indexed-field.js";
import { findMatches, type Matches } from "../../../search/query/execute.js";
import { Planner } from "../../../search/query/planner.js";
import type { Filter, Knn, Query, TagPattern } from "../../../search/query/query.js";
import type { SearchLimits } from "../../../search/settings.js";
import type { TagIndex } from "../../../search/tag/tag-index.js";
import type { SearchModule } from "../../module.js";
import type { ValkeyIndex } from "../indexing/valkey-index.js";
import { EVERYTHING, hasNegation } from "./filters.js";
import { countMatches } from "./route.js";

interface Candidates {
  /** The module's guess at their number. */
  readonly guess: number;
  readonly filter: Filter;
}

const fits = (tag: TagPattern["text"], { text, isPrefix }: TagPattern): boolean =>
  isPrefix ? tag.startsWith(text) : tag === text;

const FINITE = { min: -Infinity, max: Infinity, excludesMin: true, excludesMax: true };

/** Of numbers it counts only the finite ones, and a count below zero wraps around. */
function guessOutside(
  index: ValkeyIndex,
  limits: SearchLimits,
  condition: Filter,
  field: IndexedField,
  lacking: number,
): number {
  const matches = guessOf(index, limits, condition);
  if (condition.kind !== "range") return lacking + (matches >= field.size ? field.size : field.size - matches);
  const guess = lacking + countMatches(index, limits, { ...condition, range: FINITE }) - matches;
  return guess < 0 ? Infinity : guess;
}

/** The keys with another value or tag, and those that the field knows to have none. */
function outside(index: ValkeyIndex, limits: SearchLimits, condition: Filter, field: IndexedField): Candidates {
  const absent = index.release.negatesAllKeys ? undefined : index.rolls?.absentFrom(field);
  const hasOther = (doc: number): boolean =>
    condition.kind !== "tag" ||
    (field.index as TagIndex).tagsOf(doc).some((tag) => !condition.patterns.some((pattern) => fits(tag, pattern)));
  return {
    guess: guessOutside(index, limits, condition, field, absent?.size ?? index.documents.size - field.size),
    filter: {
      kind: "and",
      children: [condition.kind === "tag" ? EVERYTHING : { kind: "not", children: [condition] }],
      test: (doc) => (field.has(doc) ? hasOther(doc) : (absent?.has(doc) ?? true)),
    },
  };
}

/** A key counts once for each of its tags that is asked for. */
function guessOf(index: ValkeyIndex, limits: SearchLimits, condition: Filter): number {
  if (condition.kind !== "tag") return countMatches(index, limits, condition);
  const { tags } = index.indexOf(condition.field);
  const asked = condition.patterns.flatMap(({ text, isPrefix }) =>
    isPrefix ? tags.withPrefix(text).map((id) => tags.termOf(id)) : text,
  );
  const keysWith = (text: TagPattern["text"]): number =>
    countMatches(index, limits, { ...condition, patterns: [{ text, isPrefix: false }] });
  return [...new Set(asked)].reduce((sum, text) => sum + keysWith(text), 0);
}

/** Of the parts that must all hold, the module takes the narrowest, and the last of equals. */
function candidatesOf(index: ValkeyIndex, limits: SearchLimits, filter: Filter, isNegated: boolean): Candidates {
  if (filter.kind === "not") return candidatesOf(index, limits, filter.children[0], !isNegated);
  if (filter.kind === "and" || filter.kind === "or") {
    const parts = filter.children.map((child) => candidatesOf(index, limits, child, isNegated));
    if ((filter.kind === "and") !== isNegated)
      return parts.reduce((best, part) => (best.guess < part.guess ? best : part));
    const guess = parts.reduce((sum, part) => sum + part.guess, 0);
    return { guess, filter: { kind: "or", children: parts.map((part) => part.filter) } };
  }
  const field = "field" in filter ? index.field(filter.field.alias) : undefined;
  return isNegated && field ? outside(index, limits, filter, field) : { guess: guessOf(index, limits, filter), filter };
}

/** Otherwise the walk through the graph gives the candidates. */
function filtersFirst(index: ValkeyIndex, limits: SearchLimits, { field }: Knn, guess: number): boolean {
  const capacity = Math.max(field.initialCapacity, index.field(field.alias)?.size ?? 0);
  return field.vector.algorithm === "FLAT" || guess <= limits["prefiltering-threshold-ratio"] * capacity;
}

export const isFilteredFirst = (index: ValkeyIndex, limits: SearchLimits, { filter, knn }: Query): boolean =>
  knn !== undefined &&
  filter.kind !== "all" &&
  filtersFirst(index, limits, knn, candidatesOf(index, limits, filter, false).guess);

/** The module then forgets to bring the query's vector to length 1. The order stays the same. */
function stretched({ warn }: SearchModule, { vector }: Knn, matches: Matches): Matches {
  const bytes = toBuffer(vector);
  const length = Math.hypot(...Array.from({ length: bytes.length / 4 }, (_, at) => bytes.readFloatLE(4 * at)));
  if (Math.abs(length - 1) < 1e-5 || matches.docs.length === 0) return matches;
  warn(
    "cosine-not-normalized",
    "Before 1.2, Valkey Search gives wrong COSINE distances when it filters first; scale the query's vector to length 1.",
  );
  const distances = [...(matches.distances ?? [])].map(
    ([doc, distance]) => [doc, Math.fround(1 - length * (1 - distance))] as const,
  );
  return { ...matches, distances: new Map(distances) };
}

/** What such a release makes of a query with these matches. */
export function* onOldRoute(search: SearchModule, index: ValkeyIndex, query: Query, all: Matches): Work<Matches> {
  const { limits, warn } = search;
  const { filter, knn } = query;
  const mayMiss = !index.release.negatesAllKeys && hasNegation(filter);
  const isCosine = knn?.field.vector.metric === "COSINE" && filter.kind !== "all";
  if (!mayMiss && !isCosine) return all;
  const candidates = candidatesOf(index, limits, filter, false);
  if (knn && !filtersFirst(index, limits, knn, candidates.guess)) return all;

  const narrowed: Query = { ...query, filter: { kind: "and", children: [filter, candidates.filter] } };
  const found = mayMiss ? yield* findMatches(index, narrowed, new Planner(index, Infinity), limits) : all;
  if (found.docs.length < all.docs.length)
    warn(
      "negation-misses-keys",
      "In Valkey Search 1.1 a negation misses keys that never had its field; write the field in every key, or add a " +
        "narrower condition that is not negated.",
    );
  return knn && isCosine ? stretched(search, knn, found) : found;
}

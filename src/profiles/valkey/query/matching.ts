import type { Work } from "../../../base/slices.js";
import type { SearchModule } from "../../module.js";
import { findMatches, type Matches } from "../../../search/query/execute.js";
import type { Matcher } from "../../../search/query/matcher.js";
import { Planner } from "../../../search/query/planner.js";
import { contains, type Filter, type Query } from "../../../search/query/query.js";
import type { SearchIndex } from "../../../search/search-index.js";
import type { FieldTerms } from "../../../search/term-index.js";

const isText = (filter: Filter): boolean => "fields" in filter;
const isCondition = ({ kind }: Filter): boolean => kind === "tag" || kind === "range";
const isNegation = ({ kind }: Filter): boolean => kind === "not";
const isAlternative = ({ kind }: Filter): boolean => kind === "or";

/** To the real module, a phrase is one too. */
const isConjunction = ({ kind }: Filter): boolean => kind === "and" || kind === "phrase";

/** Such queries make the real module check each key by itself, and that check knows nothing of stems. */
const losesVariants = (clauses: readonly Filter[]): boolean =>
  clauses.some(isNegation) || (clauses.some(isAlternative) && clauses.some(isCondition) && clauses.some(isConjunction));

const swallowsTerm = (filter: Filter): boolean =>
  filter.kind === "and" &&
  filter.children[0].kind === "phrase" &&
  filter.children.slice(1).some((child) => child.kind !== "not" && contains(child, isText));

/** The real module steps through positions without ever going back, and through those of all fields at once. */
function confusesPositions({ text }: SearchIndex, parts: readonly Matcher[]): boolean {
  const fields = new Set<FieldTerms>();
  const claimed = new Map<number, Matcher>();
  for (const part of parts)
    for (const { field, ids } of part.words)
      for (const id of ids) {
        if (field.postings.length(id) === 0 || !text.isInUse(id)) continue;
        if (fields.add(field).size > 1 || (claimed.get(id) ?? part) !== part) return true;
        claimed.set(id, part);
      }
  return false;
}

/** Gives the documented answer, and says where the real module would surprise or would give another. */
export function* findMatchesAndWarn(search: SearchModule, index: SearchIndex, query: Query): Work<Matches> {
  const { limits, warn } = search;
  const most = limits["max-term-expansions"];
  const planner = new Planner(index, most);
  const matches = yield* findMatches(index, query, planner, limits);

  const { clauses } = planner;
  for (const { kind, word } of planner.truncated)
    warn(
      "expansion-limit",
      `Valkey Search looks for only the first ${most} words that the ${kind} term "${word}" stands for, and there ` +
        `are more; make the term narrower, or raise search.max-term-expansions.`,
    );
  if (planner.proximities.some((parts) => confusesPositions(index, parts)))
    warn(
      "proximity-greedy",
      "With SLOP or INORDER, Valkey Search misses matches when two terms can match the same word or the words occur " +
        "in several fields; name one field on every term, and use terms that match different words.",
    );
  // The other two defects lose matches: only a negation can turn that into a gain.
  if (matches.docs.length === 0 && !clauses.some(isNegation)) return matches;
  const stemmed = losesVariants(clauses) && planner.termWithVariants();
  if (stemmed)
    warn(
      "stem-variants-lost",
      `In a query with a negation, or with both an OR and a tag or numeric condition, Valkey Search stops matching ` +
        `the other forms of "${stemmed.word}"; add VERBATIM and spell the forms out with |.`,
    );
  if (clauses.some(swallowsTerm))
    warn(
      "phrase-swallows-next-term",
      "Valkey Search joins what follows an opening phrase to that phrase, and so misses matches; put the phrase last.",
    );
  return matches;
}

import type { Matcher } from "../../../search/query/matcher.js";
import type { Filter } from "../../../search/query/query.js";
import type { SearchIndex } from "../../../search/search-index.js";
import type { FieldTerms } from "../../../search/term-index.js";
import type { Defect } from "../../defect.js";
import { Placer } from "./greedy/placer.js";
import { type Route, testsKeys } from "../query/route.js";
import type { DocumentedRun } from "../query/run.js";

/** Whether two parts can match one word, or the words occur in several fields. */
function competeForPlaces({ text }: SearchIndex, parts: readonly Matcher[]): boolean {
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

/** A group offers only some of its places. And a test of each key places alternatives without the words between them. */
function nestsGroups({ planner, query }: DocumentedRun): boolean {
  const isGroup = (part: Filter): boolean =>
    part.kind === "or"
      ? testsKeys(query) || part.children.some(isGroup)
      : part.kind === "and" || part.kind === "phrase";
  const placesGroup = (filter: Filter): boolean =>
    filter.kind === "and" && filter.proximity !== undefined && filter.children.some(isGroup);
  return planner.clauses.some(placesGroup);
}

/** The module steps through positions without ever going back, and through those of all fields at once. */
export const proximityGreedy: Defect<DocumentedRun, (route: Route) => Route> = {
  code: "proximity-greedy",
  detect(run) {
    const { index, planner } = run;
    const { proximities } = planner;
    return proximities.length > 0 && (proximities.some((parts) => competeForPlaces(index, parts)) || nestsGroups(run))
      ? "With SLOP or INORDER, Valkey Search misses matches when two terms can match the same word, the words occur " +
          "in several fields, or groups are nested; name one field on every term, and use terms that match different words."
      : undefined;
  },
  imitate:
    (run) =>
    ({ lead, test }) => ({
      lead: new Placer(run, "lead").stepwise(lead),
      test: new Placer(run, "test").stepwise(test),
    }),
};

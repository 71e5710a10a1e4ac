import type { Work } from "../../../base/slices.js";
import { findMatches, type Matches } from "../../../search/query/execute.js";
import { Planner } from "../../../search/query/planner.js";
import type { Filter, Query } from "../../../search/query/query.js";
import type { SearchIndex } from "../../../search/search-index.js";
import { copied } from "../../defect.js";
import type { SearchModule } from "../../module.js";
import { hasPlacelessAlternatives } from "../defects/alternatives-lost-in-cluster.js";
import { knnIgnoresText } from "../defects/knn-ignores-text.js";
import { phraseSwallowsNextTerm } from "../defects/phrase-swallows-next-term.js";
import { proximityGreedy } from "../defects/proximity-greedy.js";
import { stemVariantsLost } from "../defects/stem-variants-lost.js";
import { ValkeyIndex } from "../indexing/valkey-index.js";
import { EVERYTHING, isText, rewritten, spelledOut } from "./filters.js";
import { onOldRoute } from "./old-route.js";
import { cappedInEachKey, uncapped } from "./own-words.js";
import { type Route, Router, testedPart, testsKeys } from "./route.js";
import type { DocumentedRun } from "./run.js";

/**
 * The two passes by which the module comes to another answer than the documented run, if it does: because of a defect
 * that is to be copied, or because an expansion that was cut short is not cut in the second pass.
 */
function otherRoute(search: SearchModule, run: DocumentedRun): Route | undefined {
  const swallowed = copied(phraseSwallowsNextTerm, run, search);
  const query = swallowed ? { ...run.query, filter: swallowed } : run.query;
  const ignoresText = copied(knnIgnoresText, query, search);
  const forgetVariants = copied(stemVariantsLost, { ...run, query }, search);
  // A swollen phrase is placed in the same greedy way, whether or not the query asks for a SLOP.
  const needsPlacing = swallowed !== undefined || hasPlacelessAlternatives(query.filter);
  const placeGreedily =
    copied(proximityGreedy, run, search) ?? (needsPlacing ? proximityGreedy.imitate(run) : undefined);
  const imitates = ignoresText ?? forgetVariants ?? placeGreedily;
  if (!imitates && (run.planner.truncated.length === 0 || !testsKeys(query))) return undefined;

  const { lead } = new Router(run.index, search.limits, query);
  const tested = imitates ? testedPart(query.filter) : query.filter;
  const test = testsKeys(query) ? uncapped(forgetVariants?.(tested) ?? tested) : EVERYTHING;
  const route = placeGreedily?.({ lead, test }) ?? { lead, test };
  return { ...route, test: cappedInEachKey(run, route.test) };
}

/** Where parts in order may share a word, so may the repeated words of a phrase. */
function withOverlaps(filter: Filter): Filter {
  const repeats = filter.kind === "phrase" && filter.words.some((word, at) => word === filter.words[at - 1]);
  return repeats ? spelledOut(filter, true) : filter;
}

function warnOfCaps({ warn, limits }: SearchModule, { truncated }: Planner): void {
  for (const { kind, word } of truncated)
    warn(
      "expansion-limit",
      `Valkey Search looks for only the first ${limits["max-term-expansions"]} words that the ${kind} term ` +
        `"${word}" stands for, and there are more; make the term narrower, or raise search.max-term-expansions.`,
    );
}

/** To tell which way an HNSW field would go takes a search of its own, so that is done for developers only. */
function countFiltering(search: SearchModule, index: SearchIndex, query: Query): void {
  if (!query.knn || query.filter.kind === "all") return;
  const filtersFirst =
    query.knn.field.vector.algorithm === "FLAT" ||
    (search.settings.values["info-developer-visible"] && new Router(index, search.limits, query).lead !== EVERYTHING);
  search.count(filtersFirst ? "prefiltering_requests_count" : "inline_filtering_requests_count");
}

/** Finds the matches, and says where the real module would surprise or would contradict its documentation. */
export function* findMatchesAndWarn(search: SearchModule, index: SearchIndex, asked: Query): Work<Matches> {
  const { limits } = search;
  const mayOverlap = limits["proximity-inorder-compat-mode"];
  const query = mayOverlap ? { ...asked, filter: rewritten(asked.filter, withOverlaps) } : asked;
  const maxExpansions = limits["max-term-expansions"];
  countFiltering(search, index, query);
  let planner = new Planner(index, maxExpansions, query.within);
  let matches = yield* findMatches(index, query, planner, limits);
  const run = { index, query, planner, maxExpansions, mayOverlap, found: matches.docs.length };
  const route = planner.clauses.some(isText) && otherRoute(search, run);
  if (route) {
    const filter: Filter = { kind: "and", children: [route.lead, route.test] };
    matches = yield* findMatches(
      index,
      { ...query, filter },
      (planner = new Planner(index, maxExpansions, query.within)),
      limits,
    );
  }
  warnOfCaps(search, planner);
  const isOld = index instanceof ValkeyIndex && !index.release.hasText;
  return isOld ? yield* onOldRoute(search, index, query, matches) : matches;
}

import type { Planner } from "../../../search/query/planner.js";
import type { Query } from "../../../search/query/query.js";
import type { SearchIndex } from "../../../search/search-index.js";
import { hasNegation } from "./filters.js";

/** A query that has been answered as the documentation says. */
export interface DocumentedRun {
  readonly index: SearchIndex;
  readonly query: Query;
  /** It knows which stored words the query's terms stand for. */
  readonly planner: Planner;
  readonly maxExpansions: number;
  /** Whether parts that must be in order may share a word. */
  readonly mayOverlap: boolean;
  readonly found: number;
}

/** A defect that only loses matches cannot show where there are none, unless something can turn a loss into a gain. */
export const hasStake = ({ found, query, planner }: DocumentedRun): boolean =>
  found > 0 || query.knn !== undefined || planner.proximities.length > 0 || hasNegation(query.filter);

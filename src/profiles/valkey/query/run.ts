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
  readonly found: number;
}

/** Whether a defect that only loses matches can show. A negation turns a loss into a gain. */
export const hasStake = ({ found, query }: DocumentedRun): boolean =>
  found > 0 || query.knn !== undefined || hasNegation(query.filter);

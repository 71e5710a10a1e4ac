import type { Filter, Query } from "../../../search/query/query.js";
import type { Defect } from "../../defect.js";
import { hasNegation, isText } from "../query/filters.js";

const hasLeadingWords = (filter: Filter): boolean =>
  filter.kind === "phrase" ||
  (filter.kind === "and" && filter.children.some((child) => isText(child) || hasLeadingWords(child)));

/**
 * The test of each key takes the words of a conjunction for granted (see query/route.ts), even where the candidates
 * came from the graph and nothing has looked for those words. To follow that route is all the imitation there is.
 */
export const knnIgnoresText: Defect<Query, true> = {
  code: "knn-ignores-text",
  detect: ({ filter, knn }) =>
    knn?.field.vector.algorithm === "HNSW" && hasLeadingWords(filter) && !hasNegation(filter)
      ? "In the filter of a KNN on an HNSW field, Valkey Search ignores phrases, and words that are joined to anything " +
        "by AND; use a FLAT field, or write each as an alternative: (word | word)."
      : undefined,
  imitate: () => true,
};

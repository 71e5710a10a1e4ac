import { childrenOf, type Filter, isStemmed, type WordFilter } from "../../../search/query/query.js";
import type { SearchIndex } from "../../../search/search-index.js";
import type { Defect } from "../../defect.js";
import { rewritten } from "../query/filters.js";
import { testedPart, testsKeys } from "../query/route.js";
import { type DocumentedRun, hasStake } from "../query/run.js";

/** Where positions are asked for, the test of a key does look at all the forms of a word. */
function termsAtRisk(filter: Filter): Filter[] {
  if (isStemmed(filter)) return [filter];
  const isPositional = "proximity" in filter && filter.proximity !== undefined;
  return childrenOf(filter).flatMap((child) => (isPositional && isStemmed(child) ? [] : termsAtRisk(child)));
}

function wordOrStem({ text }: SearchIndex, { word, fields }: WordFilter): Filter {
  const stem = text.analyzer.stem(word);
  const children: Filter[] = [
    { kind: "term", word, stemmed: false, fields },
    { kind: "term", word: stem, stemmed: false, fields: fields.filter((field) => field.stemmed) },
  ];
  return { kind: "or", children };
}

/** When the module tests a key by its own words (see query/route.ts), a term matches only itself and its stem. */
export const stemVariantsLost: Defect<DocumentedRun, (tested: Filter) => Filter> = {
  code: "stem-variants-lost",
  detect(run) {
    const { query, planner } = run;
    if (!testsKeys(query) || !hasStake(run)) return undefined;
    const atRisk = termsAtRisk(testedPart(query.filter));
    const term = planner.termsWithVariants().find((term) => atRisk.includes(term));
    return (
      term &&
      `In a query with a negation or a KNN, or with both an OR and a tag or numeric condition, Valkey Search stops ` +
        `matching the other forms of "${term.word}"; add VERBATIM and spell the forms out with |.`
    );
  },
  imitate:
    ({ index }) =>
    (tested) => {
      const atRisk = termsAtRisk(tested);
      return rewritten(tested, (part) => (isStemmed(part) && atRisk.includes(part) ? wordOrStem(index, part) : part));
    },
};

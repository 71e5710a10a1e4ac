import type { SearchModule } from "../profiles/module.js";
import type { Warn } from "../search/warnings.js";

/** The same module as a query sees it, but with no cap on the number of matches, and its warnings led elsewhere. */
export const uncapped = (search: SearchModule, warn: Warn): SearchModule =>
  Object.create(search, {
    limits: { value: { ...search.limits, "max-nonvector-search-results-fetched": Infinity } },
    warn: { value: warn },
  }) as SearchModule;

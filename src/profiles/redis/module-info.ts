import type { InfoSections, SearchModule } from "../module.js";
import type { RedisIndex } from "./indexing/redis-index.js";

/** The part of INFO that does not tell of memory, threads or time. */
export function moduleInfo(search: SearchModule): InfoSections {
  const indexes = search.catalog.all as readonly RedisIndex[];
  const failures = indexes.map((index) => index.failures);
  const dialects = [1, 2, 3, 4].map((dialect) => [
    `search_dialect_${dialect}`,
    Number(indexes.some(({ uses }) => uses[dialect - 1] > 0)),
  ]);
  return {
    search_version: { search_version: "8.0.2" },
    search_indexes: search.totals(),
    search_warnings_and_errors: {
      search_errors_indexing_failures: failures.reduce((sum, count) => sum + count, 0),
      search_errors_for_index_with_max_failures: Math.max(0, ...failures),
    },
    search_dialect_statistics: Object.fromEntries(dialects),
  };
}

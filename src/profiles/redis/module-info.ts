import type { InfoSections, SearchModule } from "../module.js";
import type { RedisIndex } from "./indexing/redis-index.js";
import type { RedisField } from "./schema.js";

/** Counted among the fields of each type, and shown unless there is none. */
const TRAITS: Readonly<Record<string, (field: RedisField) => boolean>> = {
  Sortable: ({ sortable }) => Boolean(sortable),
  NoIndex: ({ searchable }) => !searchable,
  CaseSensitive: (field) => field.type === "TAG" && field.caseSensitive,
  Flat: (field) => field.type === "VECTOR" && field.vector.algorithm === "FLAT",
  HNSW: (field) => field.type === "VECTOR" && field.vector.algorithm === "HNSW",
};

function* fieldStatistics(indexes: readonly RedisIndex[]): Generator<[string, string]> {
  for (const name of ["Text", "Numeric", "Tag", "Geo", "Vector", "Geoshape"]) {
    const fields = indexes.flatMap(({ schema }) => schema.fields).filter(({ type }) => type === name.toUpperCase());
    if (fields.length === 0) continue;
    const traits = Object.entries(TRAITS)
      .filter(([, has]) => fields.some(has))
      .map(([trait, has]) => `${trait}=${fields.filter(has).length}`);
    const errors = indexes
      .flatMap(({ refusals }) => [...refusals.lastByField])
      .reduce((sum, [field, { count }]) => sum + (fields.includes(field) ? count : 0), 0);
    yield [
      `search_fields_${name.toLowerCase()}`,
      [`${name}=${fields.length}`, ...traits, `IndexErrors=${errors}`].join(),
    ];
  }
}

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
    search_fields_statistics: Object.fromEntries(fieldStatistics(indexes)),
    search_warnings_and_errors: {
      search_errors_indexing_failures: failures.reduce((sum, count) => sum + count, 0),
      search_errors_for_index_with_max_failures: Math.max(0, ...failures),
    },
    search_dialect_statistics: Object.fromEntries(dialects),
  };
}

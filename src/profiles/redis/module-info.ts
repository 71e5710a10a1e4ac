import type { InfoSections, SearchModule } from "../module.js";
import { cursorsOf } from "./aggregate/cursors.js";
import type { Config } from "./config.js";
import type { RedisIndex } from "./indexing/redis-index.js";
import { ROWS_PER_READ } from "./request/clauses.js";
import type { RedisField } from "./schema.js";
import { bytesOf, MEGABYTE } from "./sizes.js";
import { stateOf } from "./state.js";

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
    yield [`fields_${name.toLowerCase()}`, [`${name}=${fields.length}`, ...traits, `IndexErrors=${errors}`].join()];
  }
}

type Lines = Record<string, string | number>;

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

function memoryOf(indexes: readonly RedisIndex[]): Lines {
  const bytes = indexes.map(bytesOf);
  const totals = bytes.map(({ total }) => total);
  const both = (name: string, size: number): Lines => ({ [name]: size, [`${name}_human`]: size / MEGABYTE });
  return {
    ...both("used_memory_indexes", sum(totals)),
    ...both("smallest_memory_index", totals.length > 0 ? Math.min(...totals) : 0),
    ...both("largest_memory_index", Math.max(0, ...totals)),
    used_memory_vector_index: sum(bytes.map(({ vectors }) => vectors)),
  };
}

const settingsOf = (config: Config): Lines => ({
  extension_load: config.EXTLOAD,
  friso_ini: config.FRISOINI,
  enableGC: config.NOGC ? "OFF" : "ON",
  minimal_term_prefix: config.MINPREFIX,
  minimal_stem_length: config.MINSTEMLEN,
  maximal_prefix_expansions: config.MAXPREFIXEXPANSIONS,
  query_timeout_ms: config.TIMEOUT,
  timeout_policy: config.ON_TIMEOUT,
  cursor_read_size: ROWS_PER_READ,
  cursor_max_idle_time: config.CURSOR_MAX_IDLE,
  max_doc_table_size: config.MAXDOCTABLESIZE,
  max_search_results: config.MAXSEARCHRESULTS,
  max_aggregate_results: config.MAXAGGREGATERESULTS,
  gc_scan_size: config.GCSCANSIZE,
  min_phonetic_term_length: config.MIN_PHONETIC_TERM_LEN,
  bm25std_tanh_factor: config.BM25STD_TANH_FACTOR,
});

const prefixed = <T>(entries: Record<string, T>): Record<string, T> =>
  Object.fromEntries(Object.entries(entries).map(([name, value]) => [`search_${name}`, value]));

/** What tells of threads or of time is zero. */
export function moduleInfo(search: SearchModule): InfoSections {
  const { catalog, counts } = search;
  const indexes = catalog.all as readonly RedisIndex[];
  const failures = indexes.map((index) => index.failures);
  const scanning = indexes.filter((index) => !catalog.backfillOf(index).finished).length;
  const cursors = cursorsOf(search).count();
  const queries = counts.get("queries") ?? 0;
  const dialects = [1, 2, 3, 4].map((dialect) => [
    `dialect_${dialect}`,
    Number(indexes.some(({ uses }) => uses[dialect - 1] > 0)),
  ]);
  const sections: Record<string, Lines> = {
    version: { version: "8.0.2", redis_version: "8.0.2 - oss" },
    indexes: {
      number_of_indexes: indexes.length,
      number_of_active_indexes: scanning,
      number_of_active_indexes_running_queries: 0,
      number_of_active_indexes_indexing: scanning,
      total_active_write_threads: 0,
      total_indexing_time: 0,
    },
    fields_statistics: Object.fromEntries(fieldStatistics(indexes)),
    memory: memoryOf(indexes),
    cursors: {
      global_idle_user: cursors,
      global_idle_internal: 0,
      global_total_user: cursors,
      global_total_internal: 0,
    },
    garbage_collector: {
      gc_bytes_collected: 0,
      gc_total_cycles: 0,
      gc_total_ms_run: 0,
      gc_total_docs_not_collected: sum(indexes.map(({ garbage }) => garbage.count)),
      gc_marked_deleted_vectors: 0,
    },
    queries: {
      total_queries_processed: queries,
      total_query_commands: queries + (counts.get("cursor reads") ?? 0),
      total_query_execution_time_ms: 0,
      total_active_queries: 0,
    },
    warnings_and_errors: {
      errors_indexing_failures: sum(failures),
      errors_for_index_with_max_failures: Math.max(0, ...failures),
      OOM_indexing_failures_indexes_count: 0,
    },
    dialect_statistics: Object.fromEntries(dialects),
    runtime_configurations: settingsOf(stateOf(search).config.values),
  };
  return prefixed(Object.fromEntries(Object.entries(sections).map(([title, lines]) => [title, prefixed(lines)])));
}

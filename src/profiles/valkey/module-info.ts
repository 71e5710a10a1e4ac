import type { InfoSections, SearchModule } from "../module.js";
import type { ValkeyIndex } from "./indexing/valkey-index.js";
import type { Release } from "./releases.js";

/** By section. What is neither counted nor measured here tells of threads, queues or files, and stays 0. */
const FIELDS: Readonly<Record<string, string>> = {
  compatibility: "compatibility-invalid_data_drops_key",
  hnswlib: `hnsw_add_exceptions_count hnsw_create_exceptions_count hnsw_duplicate_label_on_load_count
    hnsw_modify_exceptions_count hnsw_remove_exceptions_count hnsw_search_exceptions_count`,
  index_stats: "number_of_attributes number_of_indexes total_active_write_threads total_indexed_documents",
  indexing: "background_indexing_status",
  memory: "index_reclaimable_memory used_memory_bytes used_memory_human",
  query: `failure_requests_count hybrid_requests_count inline_filtering_requests_count nonvector_requests_count
    prefiltering_requests_count result_record_dropped_count successful_requests_count vector_requests_count`,
  rdb: "rdb_load_failure_cnt rdb_load_success_cnt rdb_save_failure_cnt rdb_save_success_cnt",
  string_interning: "string_interning_store_size",
  "thread-pool": `query_queue_size reader_resumed_cnt used_read_cpu used_write_cpu worker_pool_suspend_cnt
    writer_queue_size writer_resumed_cnt writer_suspension_expired_cnt`,
  vector_externing: `vector_externing_deferred_entry_cnt vector_externing_entry_count
    vector_externing_generated_value_cnt vector_externing_hash_extern_errors vector_externing_lru_promote_cnt
    vector_externing_num_lru_entries`,
};

/** Of the many that `search.info-developer-visible` adds, those that tell of the indexes and the queries. */
const FOR_DEVELOPERS: Readonly<Record<string, string>> = {
  index_stats: `number_of_active_indexes number_of_active_indexes_indexing number_of_numeric_attributes
    number_of_tag_attributes number_of_text_attributes number_of_vector_attributes`,
  query: "async_queries_in_flight",
  agg_stats: `agg_apply_records agg_apply_stages agg_filter_input_records agg_filter_output_records agg_filter_stages
    agg_group_by_input_records agg_group_by_output_records agg_group_by_stages agg_input_records agg_limit_input_records
    agg_limit_output_records agg_limit_stages agg_output_records agg_sort_by_records agg_sort_by_stages`,
};

/** The fields that a release is too old for. */
const LATER: Readonly<Partial<Record<Release["name"], RegExp>>> = {
  "valkey-1.2": /^compatibility|duplicate_label/,
  "valkey-1.1": /^compatibility|duplicate_label|vector_requests/,
  "valkey-1.0": /^compatibility|duplicate_label|vector_requests|prefiltering|dropped|_cpu|reclaimable|write_threads/,
};

const UNITS = ["B", "KiB", "MiB", "GiB", "TiB"];

function inUnits(bytes: number): string {
  const power = Math.max(0, Math.floor(Math.log2(bytes) / 10));
  return power === 0 ? String(bytes) : (bytes / 1024 ** power).toFixed(2) + UNITS[power];
}

function measure(search: SearchModule): Readonly<Partial<Record<string, string | number>>> {
  const indexes = search.catalog.all as readonly ValkeyIndex[];
  const fields = indexes.flatMap((index) => index.fields.map((field) => ({ index, field })));
  const ofType = (type: string): number => fields.filter(({ field }) => field.definition.type === type).length;
  const bytes = fields.reduce((sum, { index, field }) => sum + index.bytesIn(field, index.liveDocuments()), 0);
  return {
    ...search.totals(),
    search_total_active_write_threads: search.settings.values["writer-threads"],
    search_index_reclaimable_memory: indexes.reduce((sum, index) => sum + index.reclaimable, 0),
    search_used_memory_bytes: bytes,
    search_used_memory_human: inUnits(bytes),
    search_string_interning_store_size: indexes.reduce((sum, { documents }) => sum + documents.size, 0),
    search_number_of_active_indexes: indexes.length,
    search_number_of_numeric_attributes: ofType("NUMERIC"),
    search_number_of_tag_attributes: ofType("TAG"),
    search_number_of_text_attributes: ofType("TEXT"),
    search_number_of_vector_attributes: ofType("VECTOR"),
  };
}

export function moduleInfo(release: Release, search: SearchModule): InfoSections {
  const measured = measure(search);
  const extras = search.settings.values["info-developer-visible"] ? FOR_DEVELOPERS : {};
  const sections: Record<string, InfoSections[string]> = {};
  for (const section of Object.keys({ ...FIELDS, ...extras }).sort()) {
    const names = `${FIELDS[section] ?? ""} ${extras[section] ?? ""}`.trim().split(/\s+/).sort();
    const lines = names
      .filter((name) => !LATER[release.name]?.test(name))
      .map((name) => [`search_${name}`, measured[`search_${name}`] ?? search.counts.get(name) ?? 0] as const);
    if (lines.length > 0)
      sections[`search_${section === "indexing" && release.isForVectorsOnly ? "ingestion" : section}`] =
        Object.fromEntries(lines);
  }
  return sections;
}

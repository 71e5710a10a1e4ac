// What FT.INFO and INFO say of the size of an index. The counts are exact, and the bytes are rough estimates.
import type { Reply } from "../../protocol/reply.js";
import type { RedisIndex } from "./indexing/redis-index.js";
import { real } from "./replies.js";
import type { RedisField } from "./schema.js";

export const MEGABYTE = 2 ** 20;

/** That of Redis. */
const EMPTY_TABLE_BYTES = 16_072;
const BYTES_PER = { record: 4, position: 4, document: 72, key: 32, sortable: 24, shape: 160 };

/** Those of the TEXT fields are counted together, and not here. */
function recordsOf(index: RedisIndex, field: RedisField): number {
  if (field.type === "TAG") return index.structureOf(field).census.total;
  if (field.type === "VECTOR") return index.structureOf(field).count;
  if (field.type !== "NUMERIC" && field.type !== "GEO") return 0;
  const buckets = index.history?.bucketsOf(field).touching(-Infinity, Infinity);
  return buckets?.reduce((sum, { entries }) => sum + entries.length, 0) ?? holdersOf(index, field);
}

const holdersOf = (index: RedisIndex, field: RedisField): number => index.field(field.alias)?.size ?? 0;

const overFields = ({ schema }: RedisIndex, measure: (field: RedisField) => number): number =>
  schema.fields.reduce((sum, field) => sum + measure(field), 0);

const recordsIn = (index: RedisIndex): number =>
  index.census.total + overFields(index, (field) => recordsOf(index, field));

type Part = "postings" | "positions" | "vectors" | "documents" | "keys" | "sortables" | "shapes";

export function bytesOf(index: RedisIndex): Record<Part | "total", number> {
  const { documents, text } = index;
  const parts = {
    postings: BYTES_PER.record * recordsIn(index),
    positions: BYTES_PER.position * text.occurrences,
    vectors: overFields(index, (field) => (field.type === "VECTOR" ? index.structureOf(field).memoryBytes : 0)),
    documents: EMPTY_TABLE_BYTES + BYTES_PER.document * documents.size,
    keys: BYTES_PER.key * documents.size,
    sortables: BYTES_PER.sortable * overFields(index, (field) => (field.sortable ? holdersOf(index, field) : 0)),
    shapes: BYTES_PER.shape * overFields(index, (field) => (field.type === "GEOSHAPE" ? holdersOf(index, field) : 0)),
  };
  return { ...parts, total: Object.values(parts).reduce((sum, bytes) => sum + bytes) };
}

/** What has no counterpart here is zero. */
export function sizesOf(index: RedisIndex): Record<string, Reply> {
  const { documents, text } = index;
  const terms = index.census.counted().filter((term) => term !== "");
  const [records, bytes] = [recordsIn(index), bytesOf(index)];
  return {
    num_terms: terms.length,
    num_records: records,
    inverted_sz_mb: real(bytes.postings / MEGABYTE),
    vector_index_sz_mb: real(bytes.vectors / MEGABYTE),
    total_inverted_index_blocks: terms.length,
    offset_vectors_sz_mb: real(bytes.positions / MEGABYTE),
    doc_table_size_mb: real(bytes.documents / MEGABYTE),
    sortable_values_size_mb: real(bytes.sortables / MEGABYTE),
    key_table_size_mb: real(bytes.keys / MEGABYTE),
    tag_overhead_sz_mb: real(0),
    text_overhead_sz_mb: real(0),
    total_index_memory_sz_mb: real(bytes.total / MEGABYTE),
    geoshapes_sz_mb: real(bytes.shapes / MEGABYTE),
    records_per_doc_avg: real(records / documents.size),
    bytes_per_record_avg: real(bytes.postings / records),
    offsets_per_term_avg: real(text.occurrences / records),
    offset_bits_per_record_avg: real((8 * bytes.positions) / text.occurrences),
  };
}

import type { ArgReader } from "../../protocol/args.js";
import { wrongArity } from "../../protocol/errors.js";
import { map, type ProtocolVersion, type Reply, status } from "../../protocol/reply.js";
import { DEFAULT_STOP_WORDS } from "../../search/schema.js";
import type { Caller } from "../profile.js";
import { cursorsOf } from "./aggregate/cursors.js";
import type { Failure } from "./indexing/failures.js";
import { line, named, real } from "./replies.js";
import type { RedisField, RedisSchema } from "./schema.js";
import { sizesOf } from "./sizes.js";
import { indexNamed, stateOf } from "./state.js";

type Entries = Record<string, Reply | undefined>;

const lineIf = (text: string | undefined): Reply | undefined => (text === undefined ? text : line(text));

function optionsOf(field: RedisField): Entries {
  if (field.type === "TEXT") return { WEIGHT: real(field.weight) };
  if (field.type === "TAG") return { SEPARATOR: line(field.separator) };
  if (field.type === "GEOSHAPE") return { coord_system: status(field.surface.name) };
  if (field.type !== "VECTOR") return {};
  const { algorithm, dimensions, metric, m, efConstruction } = field.vector;
  return {
    algorithm: status(algorithm),
    data_type: status(field.elementType),
    dim: dimensions,
    distance_metric: status(metric),
    ...(algorithm === "HNSW" && { M: m, ef_construction: efConstruction }),
  };
}

function attributeOf(field: RedisField, protocol: ProtocolVersion): Reply {
  const flags = Object.entries({
    CASESENSITIVE: field.type === "TAG" && field.caseSensitive,
    SORTABLE: field.sortable !== undefined,
    UNF: field.sortable === "as-written",
    NOSTEM: field.type === "TEXT" && !field.stemmed,
    NOINDEX: !field.searchable,
    WITHSUFFIXTRIE: field.suffixTrie,
    INDEXEMPTY: field.indexesEmpty,
    INDEXMISSING: field.indexesMissing,
  }).flatMap(([flag, isSet]) => (isSet ? [status(flag)] : []));
  const entries = {
    identifier: line(field.identifier),
    attribute: line(field.alias),
    type: status(field.type),
    ...optionsOf(field),
  };
  const pairs = Object.entries(entries).flatMap(([name, value]) => [status(name), value ?? null]);
  return protocol === 2 ? [...pairs, ...flags] : map([...pairs, status("flags"), flags]);
}

const definitionOf = (schema: RedisSchema): Reply =>
  named({
    key_type: status(schema.keyType),
    prefixes: schema.prefixes.map((prefix) => line(prefix)),
    filter: lineIf(schema.filter?.text),
    default_language: schema.text.language === "english" ? undefined : status(schema.text.language),
    language_field: lineIf(schema.languageField),
    default_score: schema.score === 0 ? undefined : real(schema.score),
    score_field: lineIf(schema.scoreField),
    payload_field: lineIf(schema.payloadField),
    indexes_all: status(String(schema.flags.has("INDEXALL"))),
  });

const errorsOf = (failure: Failure | undefined): Entries => ({
  "indexing failures": failure?.count ?? 0,
  "last indexing error": line(failure?.reason ?? "N/A"),
  "last indexing error key": failure?.key ?? "N/A",
});

const GC_STATS =
  "bytes_collected total_ms_run total_cycles average_cycle_time_ms last_run_time_ms gc_numeric_trees_missed gc_blocks_denied";

export function info(caller: Caller, args: ArgReader): Reply {
  if (args.remaining !== 1) throw wrongArity("FT.INFO");
  const { search, protocol } = caller;
  const index = indexNamed(caller, args.next());
  const { schema, uses } = index;
  const { stopWords } = schema.text;
  const backfill = search.catalog.backfillOf(index);
  const cursors = cursorsOf(search).count(index);
  const allCursors = cursorsOf(search).count();
  return named({
    index_name: line(schema.name),
    index_options: ["NOFREQS", "NOFIELDS", "NOOFFSETS", "NOHL", "MAXTEXTFIELDS"]
      .filter((flag) => schema.flags.has(flag))
      .map(status),
    index_definition: definitionOf(schema),
    attributes: schema.fields.map((field) => attributeOf(field, protocol)),
    num_docs: index.documents.size,
    max_doc_id: index.ages.lastSerial,
    ...sizesOf(index),
    hash_indexing_failures: index.failures,
    total_indexing_time: real(0),
    indexing: Number(!backfill.finished),
    percent_indexed: real(backfill.progress),
    number_of_uses: index.lookups - 1,
    cleaning: 0,
    gc_stats:
      schema.idleMs !== undefined
        ? undefined
        : named(
            Object.fromEntries(GC_STATS.split(" ").map((name) => [name, real(name.startsWith("average") ? NaN : 0)])),
          ),
    cursor_stats: named({
      global_idle: allCursors,
      global_total: allCursors,
      index_capacity: stateOf(search).config.values.INDEX_CURSOR_LIMIT,
      index_total: cursors,
    }),
    stopwords_list: stopWords === DEFAULT_STOP_WORDS ? undefined : stopWords.toSorted(),
    dialect_stats: named(Object.fromEntries(uses.map((count, at) => [`dialect_${at + 1}`, Math.sign(count)]))),
    "Index Errors": named({ ...errorsOf(index.refusals.last), "background indexing status": status("OK") }),
    "field statistics": schema.fields.map((field) =>
      named({
        identifier: line(field.identifier),
        attribute: line(field.alias),
        "Index Errors": named(errorsOf(index.refusals.lastByField.get(field))),
        ...(field.type === "VECTOR" && { memory: index.structureOf(field).memoryBytes, marked_deleted: 0 }),
      }),
    ),
  });
}

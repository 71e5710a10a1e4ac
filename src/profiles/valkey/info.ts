import { type Bytes, compareBytes } from "../../base/bytes.js";
import type { ArgReader } from "../../protocol/args.js";
import { wrongArity } from "../../protocol/errors.js";
import { formatDouble } from "../../base/numbers.js";
import { double, type Reply, status } from "../../protocol/reply.js";
import type { IndexedField } from "../../search/indexed-field.js";
import type { TextOptions, VectorField } from "../../search/schema.js";
import type { SearchIndex } from "../../search/search-index.js";
import type { Caller } from "../profile.js";
import { expectEnd, type OptionReaders, readOptions } from "./arguments.js";
import { nameReply } from "./c-strings.js";
import { invalid } from "./errors.js";
import type { ValkeyIndex } from "./indexing/valkey-index.js";
import type { Release } from "./releases.js";
import type { Backfill } from "../../search/backfill.js";
import { MEMBERS_UNREACHABLE } from "../cluster-view.js";
import { allowsPartial, type Spread, SPREAD_OPTIONS } from "./coordinator.js";

const MOST_LINKS = 10_000;

/** A flat list of names and values, under RESP3 too. */
const pairs = (entries: Readonly<Record<string, Reply>>): Reply[] =>
  Object.entries(entries).flatMap(([name, value]) => [status(name), value]);

const flag = (on: boolean): Reply => status(on ? "1" : "0");

function vectorInfo({ vector, initialCapacity, blockSize }: VectorField, size: number): Reply {
  const { algorithm, efRuntime } = vector;
  // It shows what its graph has made of the two.
  const m = Math.min(vector.m, MOST_LINKS);
  const efConstruction = Math.max(vector.efConstruction, m);
  const tuning: Record<string, number> =
    algorithm === "FLAT" ? { block_size: blockSize } : { m, ef_construction: efConstruction, ef_runtime: efRuntime };
  return pairs({
    capacity: Math.max(initialCapacity, size),
    dimensions: vector.dimensions,
    distance_metric: status(vector.metric),
    size: String(size),
    data_type: status(vector.type),
    algorithm: pairs({ name: status(algorithm), ...tuning }),
  });
}

function typeInfo({ definition: field, size }: IndexedField): Reply[] {
  switch (field.type) {
    case "TEXT":
      return pairs({ WITH_SUFFIX_TRIE: flag(field.suffixTree), NO_STEM: flag(!field.stemmed), WEIGHT: status("1") });
    case "TAG":
      return pairs({
        SEPARATOR: nameReply(field.separator),
        CASESENSITIVE: flag(field.caseSensitive),
        size: String(size),
      });
    case "NUMERIC":
    case "GEO":
      return pairs({ size: String(size) });
    case "VECTOR":
      return pairs({ index: vectorInfo(field, size) });
  }
}

const namesAndSize = (field: IndexedField, index: ValkeyIndex): Record<string, Reply> => ({
  identifier: nameReply(field.definition.identifier),
  attribute: nameReply(field.definition.alias),
  user_indexed_memory: index.bytesIn(field),
});

const fieldInfo = (field: IndexedField, index: ValkeyIndex): Reply => [
  ...pairs({ ...namesAndSize(field, index), type: status(field.definition.type) }),
  ...typeInfo(field),
];

function definitionInfo({ schema }: SearchIndex, { hasDocumentScores }: Release): Reply {
  return pairs({
    key_type: status(schema.keyType),
    prefixes: schema.prefixes.map(nameReply),
    default_score: hasDocumentScores ? double(formatDouble(schema.score)) : "1",
    ...(hasDocumentScores && { score_field: nameReply(schema.scoreField ?? "") }),
  });
}

const textInfo = (text: TextOptions): Record<string, Reply> => ({
  punctuation: nameReply(text.punctuation),
  stop_words: text.stopWords.map(nameReply),
  with_offsets: flag(text.offsets),
  min_stem_size: text.minStemSize,
});

const OPTIONS: OptionReaders<{ scope: Bytes; readonly spread: Spread }> = {
  ...SPREAD_OPTIONS,
  LOCAL: (options) => (options.scope = "LOCAL"),
  PRIMARY: (options) => (options.scope = "PRIMARY"),
  CLUSTER: (options) => (options.scope = "CLUSTER"),
};

export function info(release: Release, { db, search, cluster }: Caller, args: ArgReader): Reply {
  if (args.done) throw wrongArity("FT.INFO");
  const index = search.requireIndex(db, args.next()) as ValkeyIndex;
  const { scope, spread } = readOptions(args, OPTIONS, { scope: "LOCAL", spread: {} });
  expectEnd(args);
  const backfill = search.catalog.backfillOf(index);
  if (!cluster && scope !== "LOCAL") throw invalid(`ERR ${scope} option is not valid in this configuration`);
  if (!cluster) return localInfo(release, index, backfill);
  if (scope === "LOCAL" || cluster.cannotWait) return localInfo(release, index.part((key) => cluster.isLocal(key)), backfill);
  if (!cluster.isAllUp && !allowsPartial(search, spread)) throw invalid(MEMBERS_UNREACHABLE);
  const reached = cluster.isAllUp ? index : index.part((key) => cluster.isReachable(key));
  return scope === "PRIMARY" ? primaryInfo(reached) : clusterInfo(reached, backfill);
}

const sortedFields = ({ fields }: ValkeyIndex): IndexedField[] =>
  fields.toSorted((a, b) => compareBytes(a.definition.alias, b.definition.alias));

const recordsIn = ({ fields }: ValkeyIndex): number => fields.reduce((sum, field) => sum + field.size, 0);

const stateOf = ({ finished }: Backfill): Reply => status(finished ? "ready" : "backfill_in_progress");

function primaryInfo(index: ValkeyIndex): Reply {
  return pairs({
    mode: status("primary"),
    index_name: nameReply(index.schema.name),
    num_docs: String(index.documents.size),
    num_records: String(recordsIn(index)),
    hash_indexing_failures: String(index.failures),
    attributes: sortedFields(index).map((field) => pairs({ ...namesAndSize(field, index), num_records: field.size })),
  });
}

function clusterInfo(index: ValkeyIndex, backfill: Backfill): Reply {
  return pairs({
    mode: status("cluster"),
    index_name: nameReply(index.schema.name),
    backfill_in_progress: backfill.finished ? "0" : "1",
    backfill_complete_percent_max: backfill.progress.toFixed(6),
    backfill_complete_percent_min: backfill.progress.toFixed(6),
    state: stateOf(backfill),
    attributes: sortedFields(index).map((field) => pairs(namesAndSize(field, index))),
  });
}

function localInfo(release: Release, index: ValkeyIndex, backfill: Backfill): Reply {
  const { schema, text } = index;
  const { finished, progress } = backfill;
  return pairs({
    index_name: nameReply(schema.name),
    index_definition: definitionInfo(index, release),
    attributes: sortedFields(index).map((field) => fieldInfo(field, index)),
    num_docs: index.documents.size,
    num_records: recordsIn(index),
    total_term_occurrences: text.occurrences,
    num_terms: text.size,
    hash_indexing_failures: String(index.failures),
    backfill_in_progress: finished ? "0" : "1",
    backfill_complete_percent: progress.toFixed(6),
    mutation_queue_size: "0",
    recent_mutations_queue_delay: "0 sec",
    state: stateOf(backfill),
    ...(index.textFields.length > 0 && textInfo(schema.text)),
    language: status(schema.text.language),
  });
}

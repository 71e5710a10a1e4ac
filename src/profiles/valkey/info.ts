import { type Bytes, compareBytes } from "../../base/bytes.js";
import type { ArgReader } from "../../protocol/args.js";
import { wrongArity } from "../../protocol/errors.js";
import { formatDouble } from "../../base/numbers.js";
import { double, type Reply, status } from "../../protocol/reply.js";
import type { IndexedField } from "../../search/indexed-field.js";
import type { Field, TagField, TextOptions, VectorField } from "../../search/schema.js";
import type { SearchIndex } from "../../search/search-index.js";
import type { Caller } from "../profile.js";
import { expectEnd, type OptionReaders, readOptions } from "./arguments.js";
import { nameReply } from "./c-strings.js";
import { invalid, unquotedArity } from "./errors.js";
import { type Census, censusOf, censusOn } from "./indexing/census.js";
import type { ValkeyIndex } from "./indexing/valkey-index.js";
import type { Release } from "./releases.js";
import type { Backfill } from "../../search/backfill.js";
import { MEMBERS_UNREACHABLE } from "../cluster-view.js";
import { allowsPartial, type Spread, SPREAD_OPTIONS } from "./coordinator.js";

type Layout = Release["infoLayout"];

const MOST_LINKS = 10_000;
/** How many vectors a full graph makes room for. */
const HNSW_BLOCK = 10_240;

/** A flat list of names and values, under RESP3 too. */
const pairs = (entries: Readonly<Record<string, Reply>>): Reply[] =>
  Object.entries(entries).flatMap(([name, value]) => [status(name), value]);

const flag = (on: boolean): Reply => status(on ? "1" : "0");

function vectorInfo({ vector, initialCapacity, blockSize }: VectorField, count: number, layout: Layout): Reply[] {
  const { algorithm, dimensions, efRuntime } = vector;
  // It shows what its graph has made of the two.
  const m = Math.min(vector.m, MOST_LINKS);
  const graph = {
    [layout === "1.1" ? "M" : "m"]: m,
    ef_construction: Math.max(vector.efConstruction, m),
    ef_runtime: efRuntime,
  };
  const tuning = algorithm === "FLAT" ? { block_size: blockSize } : graph;
  const [name, data_type, distance_metric] = [algorithm, vector.type, vector.metric].map(status);
  const block = algorithm === "FLAT" ? blockSize : HNSW_BLOCK;
  const blocks = count > initialCapacity ? Math.ceil((count - initialCapacity) / Math.max(block, 1)) : 0;
  const [capacity, size] = [initialCapacity + blocks * block, String(count)];
  if (layout === "1.1")
    return pairs({ algorithm: name, data_type, dim: dimensions, distance_metric, ...tuning, capacity, size });
  return pairs({
    index: pairs({ capacity, dimensions, distance_metric, size, data_type, algorithm: pairs({ name, ...tuning }) }),
  });
}

function tagInfo({ separator, caseSensitive }: TagField, layout: Layout): Reply[] {
  const keyword = status("CASESENSITIVE");
  const casing = layout !== "1.0" ? [keyword, flag(caseSensitive)] : caseSensitive ? [keyword] : [];
  return [...pairs({ SEPARATOR: nameReply(separator) }), ...casing];
}

function typeInfo(field: Field, size: number, layout: Layout): Reply[] {
  if (field.type === "VECTOR") return vectorInfo(field, size, layout);
  if (field.type === "TEXT")
    return pairs({ WITH_SUFFIX_TRIE: flag(field.suffixTree), NO_STEM: flag(!field.stemmed), WEIGHT: status("1") });
  return [...(field.type === "TAG" ? tagInfo(field, layout) : []), ...pairs({ size: String(size) })];
}

const namesOf = ({ definition }: IndexedField): Record<string, Reply> => ({
  identifier: nameReply(definition.identifier),
  attribute: nameReply(definition.alias),
});

const namesAndSize = (field: IndexedField, census: Census): Record<string, Reply> => ({
  ...namesOf(field),
  user_indexed_memory: census.bytesIn(field),
});

const fieldInfo = (field: IndexedField, census: Census, layout: Layout): Reply => [
  ...pairs({
    ...(layout === "1.2" ? namesAndSize(field, census) : namesOf(field)),
    type: status(field.definition.type),
  }),
  ...typeInfo(field.definition, census.valuesIn(field), layout),
];

const recordsIn = ({ fields }: SearchIndex, census: Census): number =>
  fields.reduce((sum, field) => sum + census.valuesIn(field), 0);

function counts(index: ValkeyIndex, census: Census, layout: Layout): Record<string, Reply> {
  const { keys, words } = census;
  const records = recordsIn(index, census);
  if (layout === "1.0") return { num_docs: String(keys), num_terms: "0", num_records: String(records) };
  const ofText = layout === "1.2" && { total_term_occurrences: words.occurrences, num_terms: words.size };
  return { num_docs: keys, num_records: records, ...ofText };
}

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
  if (args.done) throw (release.isForVectorsOnly ? unquotedArity : wrongArity)("FT.INFO");
  const index = search.requireIndex(db, args.next()) as ValkeyIndex;
  // 1.0 has no options, and does not look at what follows the name.
  if (release.infoLayout === "1.0") args.rest();
  const { scope, spread } = readOptions(args, OPTIONS, { scope: "LOCAL", spread: {} });
  expectEnd(args);
  const backfill = search.catalog.backfillOf(index);
  if (!cluster && scope !== "LOCAL") throw invalid(`ERR ${scope} option is not valid in this configuration`);
  if (!cluster) return localInfo(release, index, censusOf(index), backfill);
  if (scope === "LOCAL" || cluster.cannotWait)
    return localInfo(release, index, censusOn([cluster.local], index), backfill);
  if (!cluster.isAllUp && !allowsPartial(search, spread)) throw invalid(MEMBERS_UNREACHABLE);
  const answering = cluster.nodes.filter(({ isUp }) => isUp);
  const census = censusOn(answering, index);
  return scope === "PRIMARY" ? primaryInfo(index, census) : clusterInfo(index, census, backfill);
}

const sortedFields = ({ fields }: ValkeyIndex): IndexedField[] =>
  fields.toSorted((a, b) => compareBytes(a.definition.alias, b.definition.alias));

const stateOf = ({ finished }: Backfill): Reply => status(finished ? "ready" : "backfill_in_progress");

function primaryInfo(index: ValkeyIndex, census: Census): Reply {
  return pairs({
    mode: status("primary"),
    index_name: nameReply(index.schema.name),
    num_docs: String(census.keys),
    num_records: String(recordsIn(index, census)),
    hash_indexing_failures: String(census.failures),
    attributes: sortedFields(index).map((field) =>
      pairs({ ...namesAndSize(field, census), num_records: census.valuesIn(field) }),
    ),
  });
}

function clusterInfo(index: ValkeyIndex, census: Census, backfill: Backfill): Reply {
  return pairs({
    mode: status("cluster"),
    index_name: nameReply(index.schema.name),
    backfill_in_progress: backfill.finished ? "0" : "1",
    backfill_complete_percent_max: backfill.progress.toFixed(6),
    backfill_complete_percent_min: backfill.progress.toFixed(6),
    state: stateOf(backfill),
    attributes: sortedFields(index).map((field) => pairs(namesAndSize(field, census))),
  });
}

function localInfo(release: Release, index: ValkeyIndex, census: Census, backfill: Backfill): Reply {
  const { schema } = index;
  const layout = release.infoLayout;
  const { finished, progress } = backfill;
  return pairs({
    index_name: nameReply(schema.name),
    ...(layout === "1.0" && { index_options: [] }),
    index_definition: definitionInfo(index, release),
    attributes: sortedFields(index).map((field) => fieldInfo(field, census, layout)),
    ...counts(index, census, layout),
    hash_indexing_failures: String(census.failures),
    backfill_in_progress: finished ? "0" : "1",
    backfill_complete_percent: progress.toFixed(6),
    mutation_queue_size: "0",
    recent_mutations_queue_delay: "0 sec",
    state: stateOf(backfill),
    ...(index.textFields.length > 0 && textInfo(schema.text)),
    ...(layout === "1.2" && { language: status(schema.text.language) }),
  });
}

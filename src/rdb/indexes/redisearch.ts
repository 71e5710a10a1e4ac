// RediSearch stores its indexes' definitions as a series of numbers and strings, which has grown with its versions.
import type { Bytes } from "../../base/bytes.js";
import { Malformed } from "../errors.js";
import type { ModuleInput } from "../module-data.js";
import { readTrie } from "../module-values.js";
import type { FieldDefinition, IndexDefinition, Options } from "./definition.js";

/** The versions in which things were added. RediSearch 2.0 wrote 17, and 8.0 writes 24. */
const Since = { paths: 18, blobSize: 20, multiValue: 21, shapes: 23, indexAll: 24, vamana: 25, rerank: 27 } as const;

const IndexFlag = {
  offsets: 0x1,
  fields: 0x2,
  ownStopWords: 0x8,
  frequencies: 0x10,
  highlighting: 0x40,
  wide: 0x80,
  synonyms: 0x100,
  skipInitialScan: 0x1000,
} as const;

const FieldFlag = {
  sortable: 0x1,
  noStem: 0x2,
  noIndex: 0x4,
  phonetic: 0x8,
  unnormalized: 0x20,
  suffixTrie: 0x40,
  empty: 0x100,
  missing: 0x200,
} as const;

const CASE_SENSITIVE = 0x1;
/** Each type is one bit. */
const FIELD_TYPES = ["TEXT", "NUMERIC", "GEO", "TAG", "VECTOR", "GEOSHAPE"];
const Algorithm = { flat: 0, graph: 1, tiered: 2 } as const;
const ELEMENT_TYPES = ["FLOAT32", "FLOAT64", "BFLOAT16", "FLOAT16", "INT8", "UINT8"];
const METRICS = ["L2", "IP", "COSINE"];
const LANGUAGES = (
  "english arabic basque catalan chinese danish dutch finnish french german greek hindi hungarian italian " +
  "indonesian irish lithuanian nepali norwegian portuguese romanian russian spanish swedish tamil turkish " +
  "armenian serbian yiddish tagalog malay"
).split(" ");

const flagsIn =
  (bits: number) =>
  (flag: number): boolean =>
    (bits & flag) !== 0;

const optional = (data: ModuleInput): Bytes | undefined => (data.unsigned() ? data.cString() : undefined);

function readVector(data: ModuleInput, version: number): FieldDefinition["vector"] {
  const skip = (count: number): void => {
    for (let left = count; left > 0; left--) data.unsigned();
  };
  if (version >= Since.blobSize) skip(1);
  let algorithm = data.unsigned();
  if (algorithm === Algorithm.tiered) {
    algorithm = data.unsigned();
    skip(1);
  }
  const shared = {
    TYPE: ELEMENT_TYPES[data.unsigned()],
    DIM: data.unsigned(),
    DISTANCE_METRIC: METRICS[data.unsigned()],
  };
  if (version >= Since.multiValue) skip(1);
  // The capacity and the block size change no answer, and later versions leave them out.
  if (version < Since.vamana) skip(algorithm === Algorithm.flat ? 2 : 1);
  if (algorithm === Algorithm.flat) return { algorithm: "FLAT", parameters: shared };
  if (algorithm !== Algorithm.graph) {
    skip(5);
    data.double();
    return { algorithm: "SVS-VAMANA", parameters: shared };
  }
  const graph = { M: data.unsigned(), EF_CONSTRUCTION: data.unsigned(), EF_RUNTIME: data.unsigned() };
  const EPSILON = version >= Since.vamana ? data.double() || undefined : undefined;
  if (version >= Since.rerank) skip(1);
  return { algorithm: "HNSW", parameters: { ...shared, ...graph, EPSILON } };
}

function readTypeOptions(data: ModuleInput, type: Bytes, version: number): Options {
  if (type === "TEXT") {
    // Its number among the TEXT fields.
    data.unsigned();
    return { WEIGHT: data.double() };
  }
  if (type === "TAG") return { CASESENSITIVE: flagsIn(data.unsigned())(CASE_SENSITIVE), SEPARATOR: data.cString() };
  if (type !== "GEOSHAPE") return {};
  return version >= Since.shapes && data.unsigned() > 0 ? { SPHERICAL: true } : { FLAT: true };
}

function readField(data: ModuleInput, version: number): FieldDefinition {
  const alias = data.cString();
  const identifier = (version >= Since.paths ? optional(data) : undefined) ?? alias;
  const type = FIELD_TYPES[Math.log2(data.unsigned())] as Bytes | undefined;
  if (!type) throw new Malformed("an index has a field of an unknown type");
  const has = flagsIn(data.unsigned());
  // Its number among the sortable fields.
  data.signed();
  const vector = type === "VECTOR" ? readVector(data, version) : undefined;
  const options = {
    ...readTypeOptions(data, type, version),
    NOSTEM: has(FieldFlag.noStem),
    // The language is not stored: the module treats them all alike.
    PHONETIC: has(FieldFlag.phonetic) && "dm:en",
    WITHSUFFIXTRIE: has(FieldFlag.suffixTrie),
    INDEXEMPTY: has(FieldFlag.empty),
    INDEXMISSING: has(FieldFlag.missing),
    SORTABLE: has(FieldFlag.sortable),
    UNF: has(FieldFlag.sortable) && has(FieldFlag.unnormalized) && type !== "NUMERIC",
    NOINDEX: has(FieldFlag.noIndex),
  };
  return { identifier, alias, type, vector, options };
}

/** Which keys an index takes, and what it reads from them besides its fields. */
const readRule = (data: ModuleInput): Options => ({
  ON: data.cString(),
  PREFIX: data.list(() => data.cString()),
  FILTER: optional(data),
  LANGUAGE_FIELD: optional(data),
  SCORE_FIELD: optional(data),
  PAYLOAD_FIELD: optional(data),
  SCORE: data.double(),
  LANGUAGE: LANGUAGES[data.unsigned()],
});

function readIndex(data: ModuleInput, version: number): IndexDefinition {
  const name = data.cString();
  const has = flagsIn(data.unsigned());
  const fields = data.list(() => readField(data, version));
  const rule = readRule(data);
  // INDEXALL, which changes no answer.
  if (version >= Since.indexAll) data.unsigned();
  const options = {
    ...rule,
    STOPWORDS: has(IndexFlag.ownStopWords) && data.list(() => data.string()),
    NOOFFSETS: !has(IndexFlag.offsets),
    NOHL: !has(IndexFlag.highlighting),
    NOFIELDS: !has(IndexFlag.fields),
    NOFREQS: !has(IndexFlag.frequencies),
    MAXTEXTFIELDS: has(IndexFlag.wide),
    SKIPINITIALSCAN: has(IndexFlag.skipInitialScan),
  };
  const readWord = (): [Bytes, Bytes[]] => [data.cString(), data.list(() => data.cString())];
  const synonyms = has(IndexFlag.synonyms) ? data.list(readWord) : [];
  // The lifetime of a TEMPORARY index, which stays for good here.
  data.signed();
  return { lineage: "redis", db: 0, name, options, fields, synonyms, aliases: data.list(() => data.cString()) };
}

/**
 * Nothing says where a definition ends, so one that is not understood hides those after it. That loses no key:
 * the module's data as a whole can be passed over.
 */
export function readRediSearchIndexes(data: ModuleInput, version: number): { read: IndexDefinition[]; unread?: Bytes } {
  const read: IndexDefinition[] = [];
  for (let left = data.unsigned(); left > 0; left--) {
    const index = data.attempt(() => readIndex(data, version));
    if (!index) return { read, unread: data.cString() + (left > 1 ? ` and ${left - 1} more` : "") };
    read.push(index);
  }
  return { read };
}

/** The word lists of FT.SPELLCHECK. */
export const readDictionaries = (data: ModuleInput): [name: Bytes, words: Bytes[]][] =>
  data.list(() => [data.cString(), readTrie(data, 0).map(({ text }) => text)]);

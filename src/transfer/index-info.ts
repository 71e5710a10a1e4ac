// An index's definition, as far as FT.INFO reveals it.
import type { Bytes } from "../base/bytes.js";
import type { FieldDefinition, IndexDefinition, Options } from "../rdb/indexes/definition.js";
import { itemsOf, type Noted, textOf, valueIn } from "./notation.js";

/** As either module shows them, in the order in which FT.CREATE takes them. */
const FLAGS = [
  "CASESENSITIVE",
  "NOSTEM",
  "NO_STEM",
  "WITHSUFFIXTRIE",
  "WITH_SUFFIX_TRIE",
  "INDEXEMPTY",
  "INDEXMISSING",
  "SORTABLE",
  "UNF",
  "NOINDEX",
];
/** A field's identifier, alias and type, each after its name. */
const FIELD_HEAD_ITEMS = 6;

function textIn(pairs: Noted | undefined, name: string): Bytes | undefined {
  const value = valueIn(pairs, name);
  return value === undefined || value === null ? undefined : textOf(value);
}

const listIn = (pairs: Noted | undefined, name: string): Bytes[] | undefined =>
  itemsOf(valueIn(pairs, name))?.map(textOf);

/** The options that have the values of these names. */
const optionsIn = (pairs: Noted | undefined, names: Readonly<Record<string, string>>): Options =>
  Object.fromEntries(Object.entries(names).map(([keyword, name]) => [keyword, textIn(pairs, name)]));

const flagsOf = (words: readonly Bytes[]): Options => Object.fromEntries(words.map((word) => [word, true]));

/** Some releases nest the parameters and some do not, and they differ in their names. */
function vectorOf(field: Noted): FieldDefinition["vector"] {
  const index = valueIn(field, "index") ?? field;
  const pairs = [index, valueIn(index, "algorithm")].flatMap((level) => itemsOf(level) ?? []);
  const either = (...names: string[]): Bytes | undefined => names.map((name) => textIn(pairs, name)).find(Boolean);
  return {
    algorithm: either("name", "algorithm") ?? "",
    parameters: {
      ...optionsIn(pairs, { TYPE: "data_type", DISTANCE_METRIC: "distance_metric", INITIAL_CAP: "capacity" }),
      ...optionsIn(pairs, { EF_CONSTRUCTION: "ef_construction", EF_RUNTIME: "ef_runtime", BLOCK_SIZE: "block_size" }),
      DIM: either("dimensions", "dim"),
      M: either("m", "M"),
    },
  };
}

function fieldOf(field: Noted): FieldDefinition {
  const [identifier, alias, type] = ["identifier", "attribute", "type"].map((name) => textIn(field, name) ?? "");
  const words = (itemsOf(field) ?? []).slice(FIELD_HEAD_ITEMS).map(textOf);
  // A flag stands alone, or is followed by 0 or 1.
  const isSet = (word: Bytes): boolean => words.includes(word) && words[words.indexOf(word) + 1] !== "0";
  const flags = FLAGS.filter(isSet).map((word) => word.replaceAll("_", ""));
  const options = {
    ...optionsIn(field, { WEIGHT: "WEIGHT", SEPARATOR: "SEPARATOR" }),
    ...flagsOf(type === "GEOSHAPE" ? [textIn(field, "coord_system") ?? "SPHERICAL"] : []),
    // It shows UNF for a number, and does not take it for one.
    ...flagsOf(flags.filter((flag) => flag !== "UNF" || type !== "NUMERIC")),
  };
  return { identifier, alias, type, options, vector: type === "VECTOR" ? vectorOf(field) : undefined };
}

export function definitionIn(info: Noted, db: number, name: Bytes): IndexDefinition {
  const lineage = valueIn(info, "backfill_in_progress") === undefined ? "redis" : "valkey";
  const rule = valueIn(info, "index_definition");
  const options = {
    ON: textIn(rule, "key_type"),
    PREFIX: listIn(rule, "prefixes"),
    ...optionsIn(rule, { FILTER: "filter", LANGUAGE: "default_language", LANGUAGE_FIELD: "language_field" }),
    ...optionsIn(rule, { SCORE: "default_score", SCORE_FIELD: "score_field", PAYLOAD_FIELD: "payload_field" }),
    ...flagsOf(listIn(info, "index_options") ?? []),
    ...optionsIn(info, { PUNCTUATION: "punctuation", MINSTEMSIZE: "min_stem_size" }),
    ...(textIn(info, "with_offsets") === "0" && { NOOFFSETS: true }),
    STOPWORDS: listIn(info, "stop_words") ?? listIn(info, "stopwords_list"),
  };
  const fields = (itemsOf(valueIn(info, "attributes")) ?? []).map(fieldOf);
  return { lineage, db, name, options, fields };
}

/** What the index may have been created with, without FT.INFO showing it. */
export function unrevealed({ lineage, fields }: IndexDefinition): string[] {
  if (lineage === "valkey") return ["SKIPINITIALSCAN"];
  const has = (kind: string): boolean => fields.some(({ type, vector }) => kind === (vector?.algorithm ?? type));
  return [
    "SKIPINITIALSCAN",
    "TEMPORARY",
    "aliases",
    ...(has("TEXT") ? ["PHONETIC"] : []),
    ...(has("HNSW") ? ["EF_RUNTIME", "EPSILON"] : []),
  ];
}

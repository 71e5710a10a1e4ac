import { type Bytes, upperAscii } from "../../base/bytes.js";
import { parsePathLazily } from "../../json/path.js";
import type { ArgReader } from "../../protocol/args.js";
import { notEmulated } from "../../protocol/errors.js";
import type { Schema } from "../../search/schema.js";
import { badArguments, type Clauses, invalid, readClauses, readCount, readNumber, readText } from "./arguments.js";
import { ELEMENT_TYPES, type RedisField, type RedisVectorField } from "./schema.js";

const MAX_FIELDS = 1024;
const MAX_TEXT_FIELDS = 128;
const MAX_DIMENSIONS = 32_768;

interface FieldOptions {
  sortable: RedisField["sortable"];
  searchable: boolean;
  indexesEmpty: boolean;
  indexesMissing: boolean;
  suffixTrie: boolean;
  stemmed: boolean;
  weight: number;
  separator: Bytes;
  caseSensitive: boolean;
}

const defaultOptions = (keyType: Schema["keyType"]): FieldOptions => ({
  sortable: undefined,
  searchable: true,
  indexesEmpty: false,
  indexesMissing: false,
  suffixTrie: false,
  stemmed: true,
  weight: 1,
  separator: keyType === "JSON" ? "" : ",",
  caseSensitive: false,
});

const ANY_FIELD: Clauses<FieldOptions> = { INDEXMISSING: (options) => (options.indexesMissing = true) };

const TEXT_OR_TAG: Clauses<FieldOptions> = {
  ...ANY_FIELD,
  WITHSUFFIXTRIE: (options) => (options.suffixTrie = true),
  INDEXEMPTY: (options) => (options.indexesEmpty = true),
};

const OPTIONS_OF_TYPE: Readonly<Record<string, Clauses<FieldOptions>>> = {
  NUMERIC: ANY_FIELD,
  GEO: ANY_FIELD,
  TEXT: {
    ...TEXT_OR_TAG,
    NOSTEM: (options) => (options.stemmed = false),
    WEIGHT: (options, args) => (options.weight = readNumber(args, "weight")),
    PHONETIC() {
      throw notEmulated("PHONETIC");
    },
  },
  TAG: {
    ...TEXT_OR_TAG,
    CASESENSITIVE: (options) => (options.caseSensitive = true),
    SEPARATOR(options, args) {
      if (args.done) throw invalid("SEPARATOR requires an argument");
      options.separator = args.next();
      if (options.separator.length !== 1)
        throw invalid(`Tag separator must be a single character. Got \`${options.separator}\``);
    },
  },
};

/** These come after the options of the type. */
const LAST_OPTIONS: Clauses<FieldOptions> = {
  SORTABLE: (options, args) => (options.sortable = args.accept("UNF") ? "as-written" : "folded"),
  NOINDEX: (options) => (options.searchable = false),
};

export const isFieldOption = (word: Bytes): boolean =>
  upperAscii(word) === "UNF" ||
  [...Object.values(OPTIONS_OF_TYPE), LAST_OPTIONS].some((options) => upperAscii(word) in options);

const VECTOR_NUMBERS = {
  FLAT: ["DIM", "INITIAL_CAP", "BLOCK_SIZE"],
  HNSW: ["DIM", "INITIAL_CAP", "M", "EF_CONSTRUCTION", "EF_RUNTIME"],
};

function readChoice<const Choice extends string>(args: ArgReader, clause: string, choices: readonly Choice[]): Choice {
  const word = upperAscii(readText(args, clause));
  const choice = choices.find((candidate) => candidate === word);
  if (!choice) throw badArguments(clause, "Unknown argument");
  return choice;
}

function readVector(
  args: ArgReader,
): Pick<RedisVectorField, "vector" | "elementType" | "initialCapacity" | "blockSize"> {
  const algorithm = readChoice(args, "vector similarity algorithm", ["FLAT", "HNSW"]);
  const count = readCount(args, "vector similarity number of parameters");
  if (count % 2 !== 0)
    throw invalid(`Bad number of arguments for vector similarity index: got ${count} but expected even number`);
  const numbers: Partial<Record<string, number>> = {};
  let elementType, metric;
  for (let read = 0; read < count / 2; read++) {
    if (args.done) throw invalid(`Expected ${count} parameters but got ${2 * read}`);
    const word = args.next();
    const name = upperAscii(word);
    const clause = `vector similarity ${algorithm} index \`${name}\``;
    if (name === "TYPE") elementType = readChoice(args, clause, ELEMENT_TYPES);
    else if (name === "DISTANCE_METRIC") metric = readChoice(args, clause, ["L2", "IP", "COSINE"]);
    else if (name === "EPSILON" && algorithm === "HNSW") readNumber(args, clause);
    else if (VECTOR_NUMBERS[algorithm].includes(name))
      numbers[name] = readCount(args, clause, name === "INITIAL_CAP" ? 0 : 1);
    else throw invalid(`Bad arguments for algorithm ${algorithm}: ${word}`);
  }
  const missing = (name: string): Error =>
    invalid(`Missing mandatory parameter: cannot create ${algorithm} index without specifying ${name} argument`);
  const { DIM, M = 16, EF_CONSTRUCTION = 200, EF_RUNTIME = 10, INITIAL_CAP = 1024, BLOCK_SIZE = 1024 } = numbers;
  if (!elementType) throw missing("TYPE");
  if (!DIM) throw missing("DIM");
  if (!metric) throw missing("DISTANCE_METRIC");
  if (DIM > MAX_DIMENSIONS) throw notEmulated(`vectors of more than ${MAX_DIMENSIONS} dimensions`);
  const type = elementType === "FLOAT64" ? elementType : "FLOAT32";
  const graph = { m: M, efConstruction: EF_CONSTRUCTION, efRuntime: EF_RUNTIME };
  return {
    vector: { algorithm, type, dimensions: DIM, metric, ...graph },
    elementType,
    initialCapacity: INITIAL_CAP,
    blockSize: BLOCK_SIZE,
  };
}

function readField(args: ArgReader, identifier: Bytes, alias: Bytes, keyType: Schema["keyType"]): RedisField {
  if (args.done) throw invalid(`Field \`${alias}\` does not have a type`);
  const type: string = args.keyword();
  const options = defaultOptions(keyType);
  if (type === "GEOSHAPE") throw notEmulated("GEOSHAPE fields");
  if (type === "VECTOR") {
    const vector = readVector(args);
    return { type, identifier, alias, ...vector, ...readClauses(args, ANY_FIELD, options) };
  }
  if (type !== "TEXT" && type !== "TAG" && type !== "NUMERIC" && type !== "GEO")
    throw invalid(`Invalid field type for field \`${alias}\``);
  readClauses(args, OPTIONS_OF_TYPE[type], options);
  readClauses(args, LAST_OPTIONS, options);
  if (options.indexesMissing && !options.searchable)
    throw invalid(`'Field cannot be defined with both \`NOINDEX\` and \`INDEXMISSING\` \`${alias}\` '`);
  if (options.sortable && (type === "NUMERIC" || keyType === "JSON" || options.caseSensitive))
    options.sortable = "as-written";
  return { type, identifier, alias, suffixTree: false, ...options };
}

/** Reads the rest of the command. Returns the fields that there were, and then the new ones. */
export function readFields(args: ArgReader, keyType: Schema["keyType"], former: readonly RedisField[]): RedisField[] {
  if (args.done) throw invalid("Fields arguments are missing");
  const fields = [...former];
  while (!args.done) {
    if (fields.length === MAX_FIELDS) throw invalid(`Schema is limited to ${MAX_FIELDS} fields`);
    const identifier = args.next();
    const renamed = args.accept("AS");
    if (renamed && args.done) throw invalid("AS requires an argument");
    const alias = renamed ? args.next() : identifier;
    if (fields.some((field) => field.alias === alias)) throw invalid(`Duplicate field in schema - ${alias}`);
    fields.push(readField(args, identifier, alias, keyType));
    if (keyType === "JSON" && parsePathLazily(identifier, "redis").steps.at(-1)?.kind === "malformed")
      throw invalid(`Invalid JSONPath '${identifier}' in attribute '${alias}'`);
  }
  if (fields.filter(({ type }) => type === "TEXT").length > MAX_TEXT_FIELDS)
    throw invalid(`Schema is limited to ${MAX_TEXT_FIELDS} TEXT fields`);
  return fields;
}

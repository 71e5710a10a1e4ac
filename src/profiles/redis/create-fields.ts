import { type Bytes, upperAscii, upToNul } from "../../base/bytes.js";
import type { ArgReader } from "../../protocol/args.js";
import { notEmulated } from "../../protocol/errors.js";
import type { Schema } from "../../search/schema.js";
import { FLAT, SPHERICAL } from "../../search/shape/surface.js";
import {
  badArguments,
  type Clauses,
  invalid,
  laterFeature,
  readClauses,
  readNumber,
  readText,
  readWhole,
  saying,
} from "./arguments.js";
import { isSinglePath, pathOf } from "./indexing/paths.js";
import { ELEMENT_TYPES, type RedisField, type RedisSchema, type RedisVectorField } from "./schema.js";
import { bytesPerElement } from "./indexing/vectors.js";

const MAX_FIELDS = 1024;
const MAX_TEXT_FIELDS = 128;
const MAX_DIMENSIONS = 32_768;
/** Redis lets an index reserve a tenth of the memory. So that every machine answers alike, that is taken for 1 TiB. */
const MOST_RESERVED_BYTES = 2 ** 40 / 10;
const VECTOR_OVERHEAD = 16;

interface FieldOptions {
  sortable: RedisField["sortable"];
  searchable: boolean;
  indexesEmpty: boolean;
  indexesMissing: boolean;
  suffixTrie: boolean;
  stemmed: boolean;
  phonetic: boolean;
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
  phonetic: false,
  weight: 1,
  separator: keyType === "JSON" ? "" : ",",
  caseSensitive: false,
});

const TEXT_OR_TAG: Clauses<FieldOptions> = {
  INDEXMISSING: (options) => (options.indexesMissing = true),
  WITHSUFFIXTRIE: (options) => (options.suffixTrie = true),
  INDEXEMPTY: (options) => (options.indexesEmpty = true),
};

const OPTIONS_OF_TYPE: Readonly<Record<string, Clauses<FieldOptions>>> = {
  TEXT: {
    ...TEXT_OR_TAG,
    NOSTEM: (options) => (options.stemmed = false),
    WEIGHT: (options, args) => (options.weight = readNumber(args, "weight")),
    PHONETIC(options, args) {
      options.phonetic = /^dm:(en|fr|pt|es)$/.test(readText(args, saying("PHONETIC requires an argument")));
      if (!options.phonetic)
        throw invalid(
          "Matcher Format: <2 chars algorithm>:<2 chars language>. Support algorithms: double metaphone (dm). " +
            "Supported languages: English (en), French (fr), Portuguese (pt) and Spanish (es)",
        );
    },
  },
  TAG: {
    ...TEXT_OR_TAG,
    CASESENSITIVE: (options) => (options.caseSensitive = true),
    SEPARATOR(options, args) {
      if (args.done) throw invalid("SEPARATOR requires an argument");
      options.separator = args.next();
      if (options.separator.length !== 1)
        throw invalid(`Tag separator must be a single character. Got \`%s\`${options.separator}`);
    },
  },
};

/** These come after the options of the type. */
const LAST_OPTIONS: Clauses<FieldOptions> = {
  SORTABLE: (options, args) => (options.sortable = args.accept("UNF") ? "as-written" : "folded"),
  NOINDEX: (options) => (options.searchable = false),
};

export const isFieldOption = (word: Bytes): boolean =>
  /^(UNF|FLAT|SPHERICAL)$/i.test(word) ||
  [...Object.values(OPTIONS_OF_TYPE), LAST_OPTIONS].some((options) => upperAscii(word) in options);

const VECTOR_NUMBERS = {
  FLAT: ["DIM", "INITIAL_CAP", "BLOCK_SIZE"],
  HNSW: ["DIM", "INITIAL_CAP", "M", "EF_CONSTRUCTION", "EF_RUNTIME"],
};

const HINTS = {
  FLAT: "as algorithm parameters (should be submitted as named arguments)",
  HNSW: "(as algorithm parameters should be submitted as named arguments)",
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
  if (args.accept("SVS-VAMANA")) throw laterFeature("SVS-VAMANA", "8.2");
  const algorithm = readChoice(args, "vector similarity algorithm", ["FLAT", "HNSW"]);
  const count = readWhole(args, "vector similarity number of parameters");
  if (count % 2 !== 0)
    throw invalid(
      `Bad number of arguments for vector similarity index: got ${count} but expected even number ${HINTS[algorithm]}`,
    );
  const numbers: Partial<Record<string, number>> = {};
  let elementType, metric;
  for (let read = 0; read < count / 2; read++) {
    if (args.done) throw invalid(`Expected ${count} parameters but got ${2 * read}`);
    const word = args.next();
    const name = upperAscii(word);
    const clause = `vector similarity ${algorithm} index \`${name}\``;
    if (name === "TYPE") elementType = readChoice(args, clause, ELEMENT_TYPES);
    else if (name === "DISTANCE_METRIC") metric = readChoice(args, clause, ["L2", "IP", "COSINE"]);
    else if (name === "EPSILON" && algorithm === "HNSW") readNumber(args, clause, 0);
    else if (VECTOR_NUMBERS[algorithm].includes(name))
      numbers[name] = readWhole(args, clause, name === "INITIAL_CAP" ? 0 : 1);
    else throw invalid(`Bad arguments for algorithm ${algorithm}: ${word}`);
  }
  const missing = (name: string): Error =>
    invalid(`Missing mandatory parameter: cannot create ${algorithm} index without specifying ${name} argument`);
  const { DIM, M = 16, EF_CONSTRUCTION = 200, EF_RUNTIME = 10, INITIAL_CAP = 1024, BLOCK_SIZE = 1024 } = numbers;
  if (!elementType) throw missing("TYPE");
  if (!DIM) throw missing("DIM");
  if (!metric) throw missing("DISTANCE_METRIC");
  if (DIM > MAX_DIMENSIONS) throw notEmulated(`vectors of more than ${MAX_DIMENSIONS} dimensions`);
  const vectorSize = DIM * bytesPerElement(elementType) + (algorithm === "HNSW" ? 8 * M : 0) + VECTOR_OVERHEAD;
  const most = Math.floor(MOST_RESERVED_BYTES / vectorSize);
  for (const [what, count] of [
    ["initial capacity", numbers.INITIAL_CAP ?? numbers.BLOCK_SIZE],
    ["block size", numbers.BLOCK_SIZE],
  ] as const)
    if (count !== undefined && count > most)
      throw invalid(`Vector index ${what} ${BigInt(count)} exceeded server limit (${most} with the given parameters)`);
  const type = elementType === "FLOAT64" ? elementType : "FLOAT32";
  const graph = { m: M, efConstruction: EF_CONSTRUCTION, efRuntime: EF_RUNTIME };
  return {
    vector: { algorithm, type, dimensions: DIM, metric, dividesByLength: true, ...graph },
    elementType,
    initialCapacity: INITIAL_CAP,
    blockSize: BLOCK_SIZE,
  };
}

/** What the fields of an index depend on. */
type Setting = Pick<RedisSchema, "name" | "keyType" | "flags">;

type Names = Pick<RedisField, "identifier" | "alias">;

function checkedPath({ name }: Setting, { identifier, alias }: Names): Bytes {
  if (!pathOf(identifier)) throw invalid(`Invalid JSONPath '${identifier}' in attribute '${alias}' in index '${name}'`);
  return identifier;
}

function readField(args: ArgReader, names: Names, setting: Setting): RedisField {
  const { alias } = names;
  const { keyType } = setting;
  if (args.done) throw invalid(`Field \`${alias}\` does not have a type`);
  const type: string = args.keyword();
  const options = defaultOptions(keyType);
  if (type === "VECTOR") {
    if (keyType === "JSON") checkedPath(setting, names);
    return { type, ...names, ...readVector(args), ...options, indexesMissing: args.accept("INDEXMISSING") };
  }
  if (type !== "TEXT" && type !== "TAG" && type !== "NUMERIC" && type !== "GEO" && type !== "GEOSHAPE")
    throw invalid(`Invalid field type for field \`${upToNul(alias)}\``);
  const surface = [FLAT, SPHERICAL].find(({ name }) => type === "GEOSHAPE" && args.accept(name)) ?? SPHERICAL;
  if (type === "TEXT" || type === "TAG") readClauses(args, OPTIONS_OF_TYPE[type], options);
  else options.indexesMissing = args.accept("INDEXMISSING");
  readClauses(args, LAST_OPTIONS, options);
  if (options.indexesMissing && !options.searchable)
    throw invalid(`'Field cannot be defined with both \`NOINDEX\` and \`INDEXMISSING\` \`${alias}\` '`);
  if (options.sortable && (type === "NUMERIC" || keyType === "JSON" || options.caseSensitive))
    options.sortable = "as-written";
  return { type, ...names, suffixTree: false, unordered: false, surface, ...options };
}

/** Reads the rest of the command. Returns the fields that there were, and then the new ones. */
export function readFields(args: ArgReader, setting: Setting, former: readonly RedisField[]): RedisField[] {
  if (args.done) throw invalid("Fields arguments are missing");
  const fields = [...former];
  let hasAliases = fields.some(({ alias, identifier }) => alias !== identifier);
  while (!args.done) {
    if (fields.length === MAX_FIELDS) throw invalid(`Schema is limited to ${MAX_FIELDS} fields`);
    const identifier = args.next();
    const isRenamed = args.accept("AS");
    const names = { identifier, alias: isRenamed ? readText(args, saying("AS requires an argument")) : identifier };
    if (fields.some(({ alias }) => alias === names.alias)) throw invalid(`Duplicate field in schema - ${names.alias}`);
    hasAliases ||= isRenamed;
    const field = readField(args, names, setting);
    // Redis looks at the path of a TEXT field only once some field has an alias.
    const looksAtPath = setting.keyType === "JSON" && hasAliases && !setting.flags.has("NOOFFSETS");
    if (field.type !== "TEXT" || !field.searchable || !looksAtPath) fields.push(field);
    else fields.push({ ...field, unordered: !isSinglePath(checkedPath(setting, names)) });
  }
  if (fields.filter(({ type, searchable }) => type === "TEXT" && searchable).length > MAX_TEXT_FIELDS)
    throw invalid(`Schema is limited to ${MAX_TEXT_FIELDS} TEXT fields`);
  return fields;
}

import type { Bytes } from "../../../base/bytes.js";
import { ArgReader } from "../../../protocol/args.js";
import type { Field, TagField, TextField, VectorField } from "../../../search/schema.js";
import { DEFAULT_MOST_FIELDS, type SearchLimits } from "../../../search/settings.js";
import type { VectorSpec } from "../../../search/vector/index.js";
import {
  expectEnd,
  type OptionReaders,
  readChoice,
  readDouble,
  readInt32,
  readOptions,
  readText,
  readUint32,
} from "../arguments.js";
import { checkRange, invalid, withPrefix } from "../errors.js";

export const DEFAULT_PUNCTUATION = ",.<>{}[]\"':;!@#$%^&*()-+=~/\\|?";
const MAX_TEXT_FIELDS = 64;
const MAX_CAPACITY = 10_000_000;

type Names = Pick<Field, "identifier" | "alias">;

const TEXT_OPTIONS: OptionReaders<{ stemmed: boolean; suffixTree: boolean; weight: number }> = {
  WITHSUFFIXTRIE: (options) => (options.suffixTree = true),
  NOSUFFIXTRIE: (options) => (options.suffixTree = false),
  NOSTEM: (options) => (options.stemmed = false),
  WEIGHT: (options, args) => (options.weight = readDouble(args)),
};

function readTextField(args: ArgReader, names: Names, stemmed: boolean): TextField {
  const { weight, ...options } = readOptions(args, TEXT_OPTIONS, { stemmed, suffixTree: false, weight: 1 });
  if (weight !== 1) throw invalid("The `WEIGHT` clause with a value other than `1.0` is not supported.");
  return { ...names, type: "TEXT", ...options };
}

const TAG_OPTIONS: OptionReaders<{ separator: Bytes; caseSensitive: boolean }> = {
  SEPARATOR: (options, args) => (options.separator = readText(args)),
  CASESENSITIVE: (options) => (options.caseSensitive = true),
};

function readTagField(args: ArgReader, names: Names): TagField {
  const options = readOptions(args, TAG_OPTIONS, { separator: ",", caseSensitive: false });
  if (options.separator.length !== 1)
    throw invalid(`The separator must be a single character, but got \`${options.separator}\``);
  return { ...names, type: "TAG", ...options };
}

interface VectorOptions {
  type?: VectorSpec["type"];
  dimensions?: number;
  metric?: VectorSpec["metric"];
  initialCapacity: number;
  blockSize: number;
  m: number;
  efConstruction: number;
  efRuntime: number;
}

const SHARED_VECTOR_OPTIONS: OptionReaders<VectorOptions> = {
  TYPE: (options, args) => (options.type = readChoice(args, ["FLOAT32"])),
  DIM: (options, args) => (options.dimensions = readInt32(args)),
  DISTANCE_METRIC: (options, args) => (options.metric = readChoice(args, ["L2", "IP", "COSINE"])),
  INITIAL_CAP: (options, args) => (options.initialCapacity = readInt32(args)),
};

const VECTOR_OPTIONS: Readonly<Record<VectorSpec["algorithm"], OptionReaders<VectorOptions>>> = {
  FLAT: { ...SHARED_VECTOR_OPTIONS, BLOCK_SIZE: (options, args) => (options.blockSize = readUint32(args)) },
  HNSW: {
    ...SHARED_VECTOR_OPTIONS,
    M: (options, args) => (options.m = readInt32(args)),
    EF_CONSTRUCTION: (options, args) => (options.efConstruction = readInt32(args)),
    EF_RUNTIME: (options, args) => (options.efRuntime = readUint32(args)),
  },
};

function checkSize(name: string, value: number, max: number, min = 1): void {
  const rule = `${name} must be a positive integer greater than ${min === 1 ? 0 : min} and cannot exceed ${max}.`;
  checkRange(value, min, max, rule);
}

function checkGraph({ m, efConstruction, efRuntime }: VectorOptions, limits: SearchLimits): void {
  checkSize("M", m, limits["max-vector-m"], 2);
  checkSize("EF_CONSTRUCTION", efConstruction, limits["max-vector-ef-construction"]);
  checkSize("EF_RUNTIME", efRuntime, limits["max-vector-ef-runtime"]);
}

/** A count that is just one too high has a message of its own. */
function takeVectorArguments(args: ArgReader, algorithm: string): ArgReader {
  const count = readUint32(args);
  if (count === 0) throw invalid("distance must be positive");
  if (count === args.remaining + 1) throw invalid("Missing argument");
  if (count > args.remaining)
    throw invalid(`Expected ${count} parameters for ${algorithm} but got ${args.remaining} parameters.`);
  return new ArgReader(args.take(count), 0);
}

function readVectorField(args: ArgReader, names: Names, limits: SearchLimits): VectorField {
  const algorithm = readChoice(args, ["FLAT", "HNSW"]);
  const own = takeVectorArguments(args, algorithm);
  const defaults = { initialCapacity: 10_240, blockSize: 1024, m: 16, efConstruction: 200, efRuntime: 10 };
  const options = readOptions<VectorOptions>(own, VECTOR_OPTIONS[algorithm], defaults);
  expectEnd(own);

  const { type, dimensions, metric, initialCapacity, blockSize, ...graph } = options;
  if (dimensions === undefined) throw invalid("Missing dimensions parameter.");
  const most = limits["max-vector-dimensions"];
  const rule = `The dimensions value must be a positive integer greater than 0 and less than or equal to ${most}.`;
  checkRange(dimensions, 1, most, rule);
  checkSize("INITIAL_CAP", initialCapacity, MAX_CAPACITY);
  if (!type) throw invalid("Missing vector TYPE parameter.");
  if (!metric) throw invalid("Missing DISTANCE_METRIC parameter.");
  if (algorithm === "HNSW") checkGraph(options, limits);
  else checkSize("BLOCK_SIZE", blockSize, MAX_CAPACITY);
  const vector = { algorithm, type, dimensions, metric, ...graph };
  return { ...names, type: "VECTOR", vector, initialCapacity, blockSize };
}

function readField(args: ArgReader, identifier: Bytes, stemmed: boolean, limits: SearchLimits): Field {
  const alias = args.accept("AS") ? withPrefix("Bad arguments for AS: ", () => readText(args)) : identifier;
  const forbidden = alias.split("").find((character) => DEFAULT_PUNCTUATION.includes(character));
  if (forbidden) throw invalid(`Attribute alias \`${alias}\` contains invalid character \`${forbidden}\``);
  const names = { identifier, alias };
  const checkLength = (kind: string, most: number): void =>
    checkRange(identifier.length, 0, most, `A ${kind} field can have a maximum length of ${most}.`);

  switch (readChoice(args, ["TEXT", "TAG", "NUMERIC", "VECTOR"])) {
    case "TEXT":
      return readTextField(args, names, stemmed);
    case "TAG":
      checkLength("tag", limits["max-tag-field-length"]);
      return readTagField(args, names);
    case "NUMERIC":
      checkLength("numeric", limits["max-numeric-field-length"]);
      return { ...names, type: "NUMERIC" };
    case "VECTOR":
      return readVectorField(args, names, limits);
  }
}

/** The older of the two settings counts once it has been changed. */
function mostFields({ "max-attributes": newer, "max-vector-attributes": older }: SearchLimits): number {
  return older === DEFAULT_MOST_FIELDS ? newer : older;
}

/** All that follows SCHEMA. */
export function readFields(args: ArgReader, stemmed: boolean, limits: SearchLimits): Field[] {
  if (args.done) throw invalid("Index schema must have at least one attribute");
  const most = mostFields(limits);
  const fields: Field[] = [];
  while (!args.done) {
    const identifier = args.next();
    const prefix = `Invalid field type for field \`${identifier}\`: `;
    const field = withPrefix(prefix, () => readField(args, identifier, stemmed, limits));
    args.accept("SORTABLE");
    if (fields.some((other) => other.identifier === identifier))
      throw invalid(`Duplicate field in schema - ${identifier}`);
    checkRange(fields.push(field), 0, most, `The maximum number of attributes cannot exceed ${most}.`);
    const textFields = fields.filter(({ type }) => type === "TEXT").length;
    checkRange(textFields, 0, MAX_TEXT_FIELDS, `The maximum number of text fields cannot exceed ${MAX_TEXT_FIELDS}.`);
  }
  const twin = fields.find(({ alias }, at) => fields.findIndex((other) => other.alias === alias) < at);
  if (twin) throw invalid(`Index field \`${twin.alias}\` already exists`);
  return fields;
}

import type { Bytes } from "../../../base/bytes.js";
import type { ArgReader } from "../../../protocol/args.js";
import type { Field, TagField, TextField } from "../../../search/schema.js";
import type { SearchLimits } from "../../../search/settings.js";
import { type OptionReaders, readChoice, readDouble, readOptions, readText } from "../arguments.js";
import { checkRange, invalid, withPrefix } from "../errors.js";
import type { Release } from "../releases.js";
import { readVectorField } from "./vectors.js";

export const DEFAULT_PUNCTUATION = ",.<>{}[]\"':;!@#$%^&*()-+=~/\\|?";
const MAX_TEXT_FIELDS = 64;

const OLDEST_TYPES = ["TAG", "NUMERIC", "VECTOR"] as const;

type Names = Pick<Field, "identifier" | "alias">;

interface FieldRules {
  readonly release: Release;
  readonly limits: SearchLimits;
  /** Whether TEXT fields are, unless they say otherwise. */
  readonly stemmed: boolean;
}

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

function readTagField(args: ArgReader, names: Names, { hasText }: Release): TagField {
  const options = readOptions(args, TAG_OPTIONS, { separator: ",", caseSensitive: false });
  // The old parser takes a separator in quotes too.
  if (!hasText) options.separator = options.separator.replace(/^(["'])(.)\1$/s, "$2");
  if (options.separator.length !== 1)
    throw invalid(`The separator must be a single character, but got \`${options.separator}\``);
  return { ...names, type: "TAG", ...options };
}

function readField(args: ArgReader, identifier: Bytes, { release, limits, stemmed }: FieldRules): Field {
  const alias = args.accept("AS") ? withPrefix("Bad arguments for AS: ", () => readText(args)) : identifier;
  const forbidden = release.hasText && alias.split("").find((character) => DEFAULT_PUNCTUATION.includes(character));
  if (forbidden) throw invalid(`Attribute alias \`${alias}\` contains invalid character \`${forbidden}\``);
  const names = { identifier, alias };
  const checkLength = (kind: string, most: number): void =>
    checkRange(identifier.length, 0, most, `A ${kind} field can have a maximum length of ${most}.`);

  switch (readChoice(args, release.hasText ? ["TEXT", ...OLDEST_TYPES] : OLDEST_TYPES)) {
    case "TEXT":
      return readTextField(args, names, stemmed);
    case "TAG":
      checkLength("tag", limits["max-tag-field-length"]);
      return readTagField(args, names, release);
    case "NUMERIC":
      checkLength("numeric", limits["max-numeric-field-length"]);
      return { ...names, type: "NUMERIC" };
    case "VECTOR":
      return { ...names, ...readVectorField(args, release, limits) };
  }
}

/** All that follows SCHEMA. */
export function readFields(args: ArgReader, rules: FieldRules): Field[] {
  const { release, limits } = rules;
  if (args.done) throw invalid("Index schema must have at least one attribute");
  const most = limits["max-vector-attributes"];
  const fields: Field[] = [];
  while (!args.done) {
    const identifier = args.next();
    const prefix = `Invalid field type for field \`${identifier}\`: `;
    const field = withPrefix(prefix, () => readField(args, identifier, rules));
    if (!release.isForVectorsOnly) args.accept("SORTABLE");
    if (fields.some((other) => other.identifier === identifier))
      throw invalid(`Duplicate field in schema - ${identifier}`);
    checkRange(
      fields.push(field),
      0,
      most,
      `The maximum number of attributes cannot exceed ${most}.`,
      !release.isForVectorsOnly,
    );
    const textFields = fields.filter(({ type }) => type === "TEXT").length;
    checkRange(textFields, 0, MAX_TEXT_FIELDS, `The maximum number of text fields cannot exceed ${MAX_TEXT_FIELDS}.`);
  }
  if (release.isForVectorsOnly && !fields.some(({ type }) => type === "VECTOR"))
    throw invalid("At least one attribute must be indexed as a vector");
  return fields;
}

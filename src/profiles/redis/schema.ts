import { type Bytes, lowerAscii } from "../../base/bytes.js";
import { notEmulated } from "../../protocol/errors.js";
import { type Stemmer, stemmerFor } from "../../search/analysis/stemmers.js";
import type { Document } from "../../search/documents.js";
import type { GeoField, NumericField, Schema, TagField, TextField, VectorField } from "../../search/schema.js";

export const ELEMENT_TYPES = ["FLOAT32", "FLOAT64", "FLOAT16", "BFLOAT16", "INT8", "UINT8"] as const;
export type ElementType = (typeof ELEMENT_TYPES)[number];

/** The options that several types of field have. */
export interface Traits {
  /** With NOINDEX a field can be sorted by, but not searched. */
  readonly searchable: boolean;
  readonly indexesEmpty: boolean;
  readonly indexesMissing: boolean;
  /** WITHSUFFIXTRIE, which decides what `*suffix` may search. No second tree is built for it. */
  readonly suffixTrie: boolean;
}

export type RedisTextField = TextField & Traits & { readonly weight: number };
/** An empty separator leaves values whole. */
export type RedisTagField = TagField & Traits;
/** Elements of a narrower type are widened to the type in `vector`. */
export type RedisVectorField = VectorField & Traits & { readonly elementType: ElementType };
export type RedisField =
  RedisTextField | RedisTagField | RedisVectorField | (NumericField & Traits) | (GeoField & Traits);

export type FieldOf<Type extends RedisField["type"]> = Extract<RedisField, { type: Type }>;

export interface RedisSchema extends Schema {
  readonly fields: readonly RedisField[];
  /** NOFREQS, NOFIELDS, NOOFFSETS, NOHL and MAXTEXTFIELDS, where given. */
  readonly flags: ReadonlySet<string>;
  readonly filter: { readonly text: Bytes; readonly accepts: (key: Bytes, document: Document) => boolean } | undefined;
  readonly languageField: Bytes | undefined;
  readonly payloadField: Bytes | undefined;
  /** For each FT.ALTER that `command` cannot take in, the arguments after ADD. */
  readonly additions: readonly (readonly Bytes[])[];
}

const STEMMED_LANGUAGES =
  "arabic armenian basque catalan danish dutch english finnish french german hungarian irish italian norwegian " +
  "portuguese romanian russian spanish swedish tamil turkish";
const OTHER_LANGUAGES = "chinese greek hindi indonesian lithuanian nepali serbian yiddish";

export const redisStemmer = (language: string): Stemmer => stemmerFor(language, 2);

/** The language of this name, if there is a stemmer for it. */
export const languageNamed = (name: Bytes): string | undefined =>
  STEMMED_LANGUAGES.split(" ").find((language) => language === lowerAscii(name));

/** The same for an argument, where a language that only the real server has is refused. */
export function parseLanguage(name: Bytes): string | undefined {
  if (OTHER_LANGUAGES.split(" ").includes(lowerAscii(name))) throw notEmulated(`LANGUAGE ${lowerAscii(name)}`);
  return languageNamed(name);
}

import type { Bytes } from "../../base/bytes.js";
import type { Document } from "../../search/documents.js";
import type {
  GeoField,
  NumericField,
  Schema,
  ShapeField,
  TagField,
  TextField,
  VectorField,
} from "../../search/schema.js";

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

export type RedisTextField = TextField &
  Traits & {
    readonly weight: number;
    readonly phonetic: boolean;
    /** Whether its JSON path can select several places, whose order is then not defined. */
    readonly unordered: boolean;
  };
/** An empty separator leaves values whole. */
export type RedisTagField = TagField & Traits;
/** Elements of a narrower type are widened to the type in `vector`. */
export type RedisVectorField = VectorField & Traits & { readonly elementType: ElementType };
export type RedisField =
  | RedisTextField
  | RedisTagField
  | RedisVectorField
  | (NumericField & Traits)
  | (GeoField & Traits)
  | (ShapeField & Traits);

export type FieldOf<Type extends RedisField["type"]> = Extract<RedisField, { type: Type }>;

export interface RedisSchema extends Schema {
  readonly fields: readonly RedisField[];
  /** NOFREQS, NOFIELDS, NOOFFSETS, NOHL, MAXTEXTFIELDS and INDEXALL, where given. */
  readonly flags: ReadonlySet<string>;
  /** It gives no verdict if the expression fails, as it does without a field that it uses. */
  readonly filter:
    { readonly text: Bytes; readonly accepts: (key: Bytes, document: Document) => boolean | undefined } | undefined;
  /** TEMPORARY: after how long without use it is dropped, with its keys. */
  readonly idleMs: number | undefined;
  readonly languageField: Bytes | undefined;
  readonly payloadField: Bytes | undefined;
  /** For each FT.ALTER that `command` cannot take in, the arguments after ADD. */
  readonly additions: readonly (readonly Bytes[])[];
}

export const textFieldsOf = ({ fields }: RedisSchema): RedisTextField[] =>
  fields.filter((field) => field.type === "TEXT").filter((field) => field.searchable);

/** In two places Redis takes the nth TEXT field for the nth field of any type. */
export const sameNumberedFields = (
  schema: RedisSchema,
  scope: readonly RedisTextField[] | undefined,
): readonly RedisField[] => scope?.map((field) => schema.fields[textFieldsOf(schema).indexOf(field)]) ?? schema.fields;

export const isPhonetic = (field: RedisField): boolean => field.type === "TEXT" && field.phonetic;

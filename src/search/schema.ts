import type { Bytes } from "../base/bytes.js";
import type { Surface } from "./shape/surface.js";
import type { VectorSpec } from "./vector/index.js";

interface FieldNames {
  /** Where the value is: a field of the hash, or a path into the JSON document. */
  readonly identifier: Bytes;
  /** What queries call it. */
  readonly alias: Bytes;
  /** Redis's SORTABLE: how the index keeps a copy of the value, which FT.AGGREGATE can use without LOAD. */
  readonly sortable?: "folded" | "as-written";
}

export interface TextField extends FieldNames {
  readonly type: "TEXT";
  readonly stemmed: boolean;
  readonly suffixTree: boolean;
}

export interface TagField extends FieldNames {
  readonly type: "TAG";
  readonly separator: Bytes;
  readonly caseSensitive: boolean;
}

export interface NumericField extends FieldNames {
  readonly type: "NUMERIC";
}

export interface VectorField extends FieldNames {
  readonly type: "VECTOR";
  readonly vector: VectorSpec;
  /** These two are only reported: memory is taken as vectors arrive. */
  readonly initialCapacity: number;
  readonly blockSize: number;
}

export interface GeoField extends FieldNames {
  readonly type: "GEO";
}

export interface ShapeField extends FieldNames {
  readonly type: "GEOSHAPE";
  readonly surface: Surface;
}

export type Field = TextField | TagField | NumericField | VectorField | GeoField | ShapeField;

/** What all TEXT fields of an index share. */
export interface TextOptions {
  readonly language: string;
  readonly punctuation: Bytes;
  readonly stopWords: readonly Bytes[];
  /** Whether queries may depend on the positions of words. */
  readonly offsets: boolean;
  /** In bytes. A shorter word is not found through its stem. */
  readonly minStemSize: number;
}

/** An index as FT.CREATE describes it. */
export interface Schema {
  readonly name: Bytes;
  readonly keyType: "HASH" | "JSON";
  /** Never empty: the empty prefix stands for every key. */
  readonly prefixes: readonly Bytes[];
  readonly fields: readonly Field[];
  readonly text: TextOptions;
  readonly skipInitialScan: boolean;
  readonly score: number;
  readonly scoreField: Bytes | undefined;
  /** The FT.CREATE that makes this index again. */
  readonly command: readonly Bytes[];
}

export const DEFAULT_STOP_WORDS: readonly Bytes[] = (
  "a is the an and are as at be but by for if in into it no not of on or such that their then there these they " +
  "this to was will with"
).split(" ");

export const vectorBytes = ({ vector }: VectorField): number => vector.dimensions * (vector.type === "FLOAT64" ? 8 : 4);

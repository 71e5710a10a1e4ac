import type { Bytes } from "../base/bytes.js";
import type { Document } from "./documents.js";
import type { Rejection } from "./field-index.js";
import type { Field, Schema, TagField } from "./schema.js";
import type { Warn } from "./warnings.js";

export type ValueReader = (document: Document) => Bytes | undefined;

/** How a profile reads the values of keys. */
export interface IndexingRules {
  /** The registered tokenizer that indexes get by default. */
  readonly tokenizer: string;
  /** Reads what a hash's field name, or a JSON path, points to. */
  readerOf(keyType: Schema["keyType"], identifier: Bytes): ValueReader;
  parseNumber(text: Bytes): number | undefined;
  splitTags(value: Bytes, field: TagField): Bytes[];
  /** Hears of each value that has been put into its field, or rejected. */
  reviewValue?(warn: Warn, write: FieldWrite): void;
  /** Hears that a key has left an index because a value of another type took its place. */
  reviewOverwrite?(warn: Warn, schema: Schema, key: Bytes): void;
}

export interface FieldWrite {
  readonly schema: Schema;
  readonly field: Field;
  readonly key: Bytes;
  readonly document: Document;
  readonly rejection: Rejection | undefined;
}

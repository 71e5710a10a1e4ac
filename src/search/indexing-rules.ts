import type { Bytes } from "../base/bytes.js";
import type { Document } from "./documents.js";
import type { Schema, TagField } from "./schema.js";

export type ValueReader = (document: Document) => Bytes | undefined;

/** How a profile reads the values of keys. */
export interface IndexingRules {
  /** Reads what a hash's field name, or a JSON path, points to. */
  readerOf(keyType: Schema["keyType"], identifier: Bytes): ValueReader;
  parseNumber(text: Bytes): number | undefined;
  splitTags(value: Bytes, field: TagField): Bytes[];
}

import type { Bytes } from "../../../base/bytes.js";
import { parsePathLazily } from "../../../json/path.js";
import { isArray } from "../../../json/value.js";
import { JsonDocument } from "../../../keyspace/json-document.js";
import type { Document } from "../../../search/documents.js";
import type { Rejection } from "../../../search/field-index.js";
import type { Field, Schema } from "../../../search/schema.js";
import type { Warn } from "../../../search/warnings.js";
import { listAt } from "./rules.js";

interface FieldWrite {
  readonly schema: Schema;
  readonly field: Field;
  readonly key: Bytes;
  readonly document: Document;
  readonly rejection: Rejection | undefined;
}

const EXPECTED: Readonly<Partial<Record<Rejection, string>>> = {
  "not-a-number": "one number",
  "not-utf8": "valid UTF-8",
  "not-a-vector": "a vector of DIM 32-bit floats",
};

/** Warns of a value that queries will not find as its writer expects. */
export function reviewValue(warn: Warn, { schema, field, key, document, rejection }: FieldWrite): void {
  const expected = rejection && EXPECTED[rejection];
  if (expected)
    warn(
      "value-not-indexed",
      `Valkey Search accepts the write to ${key} but leaves its ${field.identifier} out of the index ` +
        `${schema.name}; store ${expected} there.`,
    );
  else if (document instanceof JsonDocument && field.type !== "VECTOR") {
    const values = listAt(document, parsePathLazily(field.identifier));
    if (values.length > 1 || (values.length === 1 && isArray(values[0])))
      warn(
        "value-not-indexed",
        `${field.identifier} selects a list of values in ${key}, which Valkey Search does not index one by one; ` +
          `store a single value, or tags joined in one string.`,
      );
  }
}

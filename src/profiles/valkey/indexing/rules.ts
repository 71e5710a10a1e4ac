import { type Bytes, lowerAscii, trimAscii } from "../../../base/bytes.js";
import type { Hash } from "../../../keyspace/hash.js";
import { JsonDocument } from "../../../keyspace/json-document.js";
import { type JsonPath, parsePathLazily } from "../../../json/path.js";
import { stringify } from "../../../json/stringify.js";
import { isArray, isString, type JsonValue } from "../../../json/value.js";
import { parseLooseDouble } from "../../../base/numbers.js";
import type { Rejection } from "../../../search/field-index.js";
import type { FieldWrite, IndexingRules } from "../../../search/indexing-rules.js";
import type { TagField } from "../../../search/schema.js";
import type { Warn } from "../../../search/warnings.js";

/** The module takes the text of JSON.GET's answer, less its outer brackets and quotes. Several values run together. */
function textOfJson(values: readonly JsonValue[]): Bytes | undefined {
  if (values.length === 0) return undefined;
  if (values.length === 1) return isString(values[0]) ? values[0] : stringify(values[0]);
  if (!isString(values[0])) return values.map((value) => stringify(value)).join(",");
  const text = values.map((value) => (isString(value) ? `"${value}"` : stringify(value))).join(",");
  return text.slice(1, text.endsWith('"') ? -1 : undefined);
}

/** It ignores an answer that has no brackets, and a path without `$` gives them only for an array. */
function listAt(document: JsonDocument, path: JsonPath): readonly JsonValue[] {
  const values = document.select(path);
  if (!path.legacy) return values;
  return values.length > 0 && isArray(values[0]) ? values[0] : [];
}

function splitTags(value: Bytes, { separator, caseSensitive }: TagField): Bytes[] {
  const tags: Bytes[] = [];
  for (const part of value.includes(separator) ? value.split(separator) : [value]) {
    const tag = trimAscii(part);
    if (tag !== "") tags.push(caseSensitive ? tag : lowerAscii(tag));
  }
  return tags;
}

const EXPECTED: Readonly<Partial<Record<Rejection, string>>> = {
  "not-a-number": "one number",
  "not-utf8": "valid UTF-8",
  "not-a-vector": "a vector of DIM 32-bit floats",
};

function reviewValue(warn: Warn, { schema, field, key, document, rejection }: FieldWrite): void {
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

export const valkeyIndexing: IndexingRules = {
  tokenizer: "valkey",
  readerOf(keyType, identifier) {
    if (keyType === "HASH") return (hash) => (hash as Hash).get(identifier);
    const path = parsePathLazily(identifier);
    return (document) => textOfJson(listAt(document as JsonDocument, path));
  },
  parseNumber: (text) => parseLooseDouble(trimAscii(text)),
  splitTags,
  reviewValue,
  reviewOverwrite: (warn, schema, key) =>
    warn(
      "stale-hit-after-overwrite",
      `Valkey Search keeps ${key} in the results of ${schema.name} after a value of another type overwrites it; ` +
        `DEL the key first.`,
    ),
};

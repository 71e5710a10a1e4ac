import { type Bytes, trimAscii } from "../../../base/bytes.js";
import type { Hash } from "../../../keyspace/hash.js";
import type { JsonDocument } from "../../../keyspace/json-document.js";
import { parsePathLazily } from "../../../json/path.js";
import { stringify } from "../../../json/stringify.js";
import { isArray, isBoolean, isNumber, isString, type JsonValue } from "../../../json/value.js";
import { parseDouble } from "../../../base/numbers.js";
import { lowerCase } from "../../../search/analysis/case-folding.js";
import type { Document } from "../../../search/documents.js";
import { parsePoint } from "../../../search/geo/point.js";
import type { IndexingRules } from "../../../search/indexing-rules.js";
import type { Schema } from "../../../search/schema.js";
import type { RedisField, RedisTagField, RedisVectorField } from "../schema.js";
import { blobOfNumbers, blobSize, widened } from "./vectors.js";

/** Why a value, and with it the whole key, cannot be indexed. */
export class Unfit {
  constructor(readonly reason: Bytes) {}
}

/** The values that a key has for a field, ready to be indexed. Undefined if it lacks the field. */
export type ItemsReader = (document: Document) => readonly Bytes[] | Unfit | undefined;

export function selectorOf(identifier: Bytes): (document: Document) => JsonValue[] {
  const path = parsePathLazily(identifier, "redis");
  return (document) => (document as JsonDocument).select(path);
}

function textOfJson(value: JsonValue | undefined): Bytes | undefined {
  if (value === undefined || value === null) return undefined;
  return isString(value) ? value : isBoolean(value) ? String(Number(value)) : stringify(value);
}

export const redisIndexing: IndexingRules = {
  tokenizer: "redis",
  readerOf(keyType, identifier) {
    if (keyType === "HASH") return (hash) => (hash as Hash).get(identifier);
    const select = selectorOf(identifier);
    return (document) => textOfJson(select(document)[0]);
  },
  parseNumber: parseDouble,
  splitTags: (value, { separator, caseSensitive, indexesEmpty }: RedisTagField) =>
    (separator === "" ? [value] : value.split(separator).map(trimAscii))
      .filter((tag) => tag !== "" || indexesEmpty)
      .map((tag) => (caseSensitive ? tag : lowerCase(tag))),
};

function fitText(field: RedisField, text: Bytes): Bytes | Unfit {
  if (field.type === "NUMERIC" && parseDouble(text) === undefined) return new Unfit(`Invalid numeric value: '${text}'`);
  if (field.type === "GEO" && !parsePoint(text)) return new Unfit("Invalid geo string");
  if (field.type !== "VECTOR") return text;
  if (text.length === blobSize(field)) return widened(text, field);
  return new Unfit(`Could not add vector with blob size ${text.length} (expected size ${blobSize(field)})`);
}

function fitJson(field: RedisField, value: JsonValue): Bytes | Unfit {
  if (field.type === "NUMERIC") return isNumber(value) ? value.text : new Unfit("Invalid JSON type: expected a number");
  if (field.type === "TAG" && isBoolean(value)) return String(value);
  return isString(value) ? fitText(field, value) : new Unfit("Invalid JSON type: expected a string");
}

function fitJsonVector(field: RedisVectorField, value: JsonValue): Bytes | Unfit {
  const { dimensions } = field.vector;
  if (!isArray(value) || !value.every(isNumber)) return new Unfit("Invalid JSON type: expected an array of numbers");
  if (value.length !== dimensions)
    return new Unfit(`Invalid vector length. Expected ${dimensions}, got ${value.length}`);
  return blobOfNumbers(
    value.map((number) => number.value),
    field,
  );
}

const allFit = (items: readonly (Bytes | Unfit)[]): readonly Bytes[] | Unfit =>
  items.find((item) => item instanceof Unfit) ?? (items as Bytes[]);

export function itemsReader(keyType: Schema["keyType"], field: RedisField): ItemsReader {
  if (keyType === "HASH")
    return (hash) => {
      const text = (hash as Hash).get(field.identifier);
      return text === undefined ? undefined : allFit([fitText(field, text)]);
    };
  const select = selectorOf(field.identifier);
  return (document) => {
    const selected = select(document);
    if (selected.length === 0) return undefined;
    // A path that selects one array stands for its elements, unless that array is a vector.
    const [first] = selected;
    const isList = selected.length === 1 && isArray(first) && (field.type !== "VECTOR" || first.every(isArray));
    const values = (isList ? first : selected).filter((value) => value !== null);
    return allFit(
      values.map((value) => (field.type === "VECTOR" ? fitJsonVector(field, value) : fitJson(field, value))),
    );
  };
}

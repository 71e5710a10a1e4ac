import { type Bytes, trimAscii, upToNul } from "../../../base/bytes.js";
import { parseDouble } from "../../../base/numbers.js";
import { isArray, isBoolean, isNumber, isString, type JsonValue } from "../../../json/value.js";
import type { Hash } from "../../../keyspace/hash.js";
import { lowerCaseInPlace } from "../../../search/analysis/case-folding.js";
import type { Document } from "../../../search/documents.js";
import { isOnMap } from "../../../search/geo/point.js";
import type { IndexingRules } from "../../../search/indexing-rules.js";
import type { Schema } from "../../../search/schema.js";
import { toText } from "../aggregate/values.js";
import { parsePlace } from "../numbers.js";
import { fixed } from "../replies.js";
import type { RedisField, RedisTagField, RedisVectorField } from "../schema.js";
import { isSinglePath, selectorOf, valueReader } from "./paths.js";
import { blobOfNumbers, blobSize, widened } from "./vectors.js";

const LONGEST_TAG = 4096;

/** Why a value, and with it the whole key, cannot be indexed. */
export class Unfit {
  constructor(readonly reason: Bytes) {}
}

/** The values that a key has for a field, ready to be indexed. Undefined if it lacks the field. */
export type ItemsReader = (document: Document) => readonly Bytes[] | Unfit | undefined;

export const redisIndexing: IndexingRules = {
  readerOf(keyType, identifier) {
    if (keyType === "HASH") return (hash) => (hash as Hash).get(identifier);
    const read = valueReader(keyType, identifier);
    return (document) => {
      const value = read(document) ?? undefined;
      return value === undefined ? value : typeof value === "number" ? String(value) : toText(value);
    };
  },
  parseNumber: parseDouble,
  // A JSON string that is not split is a tag even if it is empty.
  splitTags: (value, { separator, caseSensitive, indexesEmpty }: RedisTagField) =>
    (separator === ""
      ? [value]
      : (value.includes(separator) ? value.split(separator) : [value])
          .map((tag) => trimAscii(tag).slice(0, LONGEST_TAG))
          .filter((tag) => tag !== "" || indexesEmpty)
    ).map((tag) => (caseSensitive ? tag : lowerCaseInPlace(tag))),
};

type Fit<T> = T | Unfit;

const allFit = (items: readonly Fit<Bytes>[]): Fit<readonly Bytes[]> =>
  items.find((item) => item instanceof Unfit) ?? (items as Bytes[]);

function fitPlace(text: Bytes): Fit<Bytes> {
  const place = parsePlace(text);
  if (typeof place === "string") return new Unfit(place);
  const { longitude, latitude } = place;
  return isOnMap(place)
    ? `${longitude},${latitude}`
    : new Unfit(`Invalid geo coordinates: ${fixed(longitude)}, ${fixed(latitude)}`);
}

function fitText(field: RedisField, text: Bytes): Fit<Bytes> {
  switch (field.type) {
    case "NUMERIC":
      return parseDouble(text) === undefined ? new Unfit(`Invalid numeric value: '${upToNul(text)}'`) : text;
    case "GEO":
      return fitPlace(text);
    case "VECTOR":
      if (text.length === blobSize(field)) return widened(text, field);
      return new Unfit(`Could not add vector with blob size ${text.length} (expected size ${blobSize(field)})`);
    default:
      return upToNul(text);
  }
}

/** For a failure of which Redis records no reason. */
const UNEXPLAINED = new Unfit("Success (not an error)");

const wrongJsonType = (rule: string): Unfit => new Unfit(`Invalid JSON type: ${rule}`);

function fitScalar(field: RedisField, value: JsonValue): Fit<Bytes> {
  const { type } = field;
  if (isNumber(value))
    return type === "NUMERIC" ? value.text : wrongJsonType("Numeric type can represent only NUMERIC field");
  if (isBoolean(value))
    return type === "TAG" ? String(value) : wrongJsonType("Boolean type can be represent only TAG field");
  if (!isString(value))
    return type === "GEOSHAPE" ? UNEXPLAINED : wrongJsonType("Object type can represent only GEOMETRY fields");
  if (type !== "NUMERIC" && type !== "VECTOR") return fitText(field, value);
  return wrongJsonType("String type can represent only TEXT, TAG, GEO or GEOMETRY field");
}

function fitVector(field: RedisVectorField, elements: readonly JsonValue[]): Fit<Bytes> {
  const { dimensions } = field.vector;
  if (elements.length !== dimensions)
    return new Unfit(`Invalid vector length. Expected ${dimensions}, got ${elements.length}`);
  const at = elements.findIndex((one) => !isNumber(one) || (field.elementType.endsWith("INT8") && !one.isInteger));
  if (at >= 0) return new Unfit(`Invalid vector element at index ${at}`);
  return blobOfNumbers(
    elements.filter(isNumber).map(({ value }) => value),
    field,
  );
}

/** The values that a path selects, or the elements of the one array that it does. Nulls are passed over. */
function fitList(field: RedisField, list: readonly JsonValue[]): Fit<readonly Bytes[]> {
  const values = list.filter((value) => value !== null);
  switch (field.type) {
    case "GEOSHAPE":
      return UNEXPLAINED;
    case "NUMERIC":
      return values.every(isNumber)
        ? values.map(({ text }) => text)
        : new Unfit("NUMERIC fields can only contain numeric or nulls");
    case "VECTOR": {
      const isVector = (value: JsonValue): value is JsonValue[] =>
        isArray(value) && value.length === field.vector.dimensions;
      if (isSinglePath(field.identifier)) return UNEXPLAINED;
      return allFit(values.map((value) => (isVector(value) ? fitVector(field, value) : UNEXPLAINED)));
    }
    default:
      if (!values.every(isString)) return new Unfit("TEXT/TAG fields can only contain strings or nulls");
      return allFit(values.map((value) => fitText(field, value)));
  }
}

function fitOne(field: RedisField, value: JsonValue): Fit<readonly Bytes[]> {
  if (value === null) return [];
  if (!isArray(value)) return allFit([fitScalar(field, value)]);
  if (field.type === "GEOSHAPE") return wrongJsonType("Array type cannot represent GEOMETRY field");
  if (value.length === 0 && field.sortable) return UNEXPLAINED;
  if (field.type !== "VECTOR" || (value.length > 0 && isArray(value[0]))) return fitList(field, value);
  if (value.length === 0) return new Unfit("Empty array for vector field on JSON document");
  return isNumber(value[0]) ? allFit([fitVector(field, value)]) : UNEXPLAINED;
}

export function itemsReader(keyType: Schema["keyType"], field: RedisField): ItemsReader {
  if (keyType === "HASH")
    return (hash) => {
      const text = (hash as Hash).get(field.identifier);
      const item = text === undefined ? undefined : fitText(field, text);
      return typeof item === "string" ? [item] : item;
    };
  const select = selectorOf(field.identifier);
  return (document) => {
    const selected = select(document);
    return selected.length === 0
      ? undefined
      : selected.length === 1
        ? fitOne(field, selected[0])
        : fitList(field, selected);
  };
}

/** The value of a SCORE_FIELD. In JSON it has to be a number. */
export function scoreIn(keyType: Schema["keyType"], identifier: Bytes, document: Document): number | undefined {
  if (keyType === "HASH") return parseDouble((document as Hash).get(identifier) ?? "");
  const [value] = selectorOf(identifier)(document);
  return value !== undefined && isNumber(value) ? value.value : undefined;
}

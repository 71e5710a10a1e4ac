import { type Bytes, lowerAscii, trimAscii } from "../../../base/bytes.js";
import type { Hash } from "../../../keyspace/hash.js";
import { JsonDocument } from "../../../keyspace/json-document.js";
import { type JsonPath, parsePathLazily } from "../../../json/path.js";
import { stringify } from "../../../json/stringify.js";
import { isArray, isNumber, isString, type JsonValue } from "../../../json/value.js";
import { parseLooseDouble } from "../../../base/numbers.js";
import type { IndexingRules } from "../../../search/indexing-rules.js";
import type { TagField } from "../../../search/schema.js";
import type { Release } from "../releases.js";

export const unescape = (text: Bytes): Bytes =>
  text.replace(/\\(?:u00[01][\da-f]|.)/gi, (escape) => JSON.parse(`"${escape}"`) as string);

/** The module takes the text of JSON.GET's answer, less its outer brackets and quotes. Several values run together. */
function textOfJson(values: readonly JsonValue[], decodes: boolean): Bytes | undefined {
  if (values.length === 0) return undefined;
  if (values.length === 1 && isString(values[0]) && decodes) return values[0];
  if (values.length === 1 && isNumber(values[0])) return values[0].text;
  const text = values.map((value) => stringify(value)).join(",");
  if (!isString(values[0])) return text;
  const unquoted = text.replace(/^"|"$/g, "");
  return decodes ? unescape(unquoted) : unquoted || undefined;
}

/** It ignores an answer that has no brackets, and a path without `$` gives them only for an array. */
export function listAt(document: JsonDocument, path: JsonPath): readonly JsonValue[] {
  const values = document.select(path);
  if (!path.legacy) return values;
  return values.length > 0 && isArray(values[0]) ? values[0] : [];
}

export const parseNumber = (text: Bytes): number | undefined => parseLooseDouble(trimAscii(text));

export function splitTags(value: Bytes, { separator, caseSensitive }: TagField): Bytes[] {
  const tags: Bytes[] = [];
  for (const part of value.includes(separator) ? value.split(separator) : [value]) {
    const tag = trimAscii(part);
    if (tag !== "") tags.push(caseSensitive ? tag : lowerAscii(tag));
  }
  return tags;
}

export const valkeyIndexing = ({ decodesJsonStrings }: Release): IndexingRules => ({
  readerOf(keyType, identifier) {
    if (keyType === "HASH") return (hash) => (hash as Hash).get(identifier);
    const path = parsePathLazily(identifier);
    return (document) => textOfJson(listAt(document as JsonDocument, path), decodesJsonStrings);
  },
  parseNumber,
  splitTags,
});

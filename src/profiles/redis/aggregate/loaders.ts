import { type Bytes, upToNul } from "../../../base/bytes.js";
import { parseDouble } from "../../../base/numbers.js";
import { isArray } from "../../../json/value.js";
import { fieldLoader, KEY_NAME, keyLoader, type Loader } from "../../../search/aggregate/loading.js";
import type { Value } from "../../../search/aggregate/value.js";
import { foldCase } from "../../../search/analysis/case-folding.js";
import type { Document } from "../../../search/documents.js";
import type { IndexedField } from "../../../search/indexed-field.js";
import { NumericIndex } from "../../../search/numeric/numeric-index.js";
import { scalarOf, Selection, selectorOf, valueReader } from "../indexing/paths.js";
import type { RedisIndex } from "../indexing/redis-index.js";

const reading =
  ({ documents }: RedisIndex, read: (document: Document) => Value): Loader =>
  (docs) =>
    docs.map((doc) => read(documents.valueOf(doc)));

/** A key may have a number that the index lacks, if the field was added without a scan. */
function hashLoader(index: RedisIndex, field: IndexedField): Loader {
  const load = fieldLoader(index, field);
  if (field.definition.type !== "NUMERIC") return load;
  return (docs) => {
    const values = load(docs);
    if (field.size === index.documents.size) return values;
    return values.map((value, at) => value ?? parseDouble(field.read(index.documents.valueOf(docs[at])) ?? ""));
  };
}

const HELD_AS_READ = ["TEXT", "TAG", "NUMERIC"];

/** The index has most values in one place, and a document has each at the end of a chain of objects. */
function jsonLoader(index: RedisIndex, field: IndexedField): Loader {
  const read = valueReader("JSON", field.definition.identifier);
  const numbers = field.index instanceof NumericIndex ? field.index : undefined;
  return (docs) => {
    const isMirrored = index.mirrorOf(field);
    const values: Value[] = numbers ? docs.map((doc) => numbers.valueOf(doc)) : docs.map((doc) => field.valueOf(doc));
    for (let at = 0; at < docs.length; at++)
      if (!(values[at] || values[at] === 0) || !isMirrored(docs[at]))
        values[at] = read(index.documents.valueOf(docs[at]));
    return values;
  };
}

/** Reads from the key. `path` is an alias of the schema, or any field name or JSON path. */
export function documentLoader(index: RedisIndex, path: Bytes, selectsAll: boolean): Loader {
  const { keyType } = index.schema;
  const field = index.field(path);
  const identifier = field?.definition.identifier ?? path;
  if (identifier === KEY_NAME) return keyLoader(index);
  if (keyType === "HASH" && field) return hashLoader(index, field);
  if (field && !selectsAll && HELD_AS_READ.includes(field.definition.type)) return jsonLoader(index, field);
  if (keyType === "HASH" || !selectsAll) return reading(index, valueReader(keyType, identifier));
  const select = selectorOf(identifier);
  return reading(index, (document) => Selection.of(select(document)));
}

/** Gives the copy that the index keeps of a SORTABLE field. */
export function sortableLoader(index: RedisIndex, field: IndexedField): Loader {
  const { identifier, sortable, type } = field.definition;
  if (type === "GEOSHAPE") return (docs) => docs.map(() => undefined);
  if (index.schema.keyType === "HASH") {
    const loadAny = fieldLoader(index, field);
    // A key may have a value that the index lacks, if the field was added without a scan.
    const load: Loader = (docs) => loadAny(docs).map((value, at) => (field.has(docs[at]) ? value : undefined));
    return sortable === "folded"
      ? (docs) => load(docs).map((text) => (text ? foldCase(upToNul(text as Bytes)) : text))
      : load;
  }
  const select = selectorOf(identifier);
  return reading(index, (document) => {
    const values = select(document);
    const [first] = values;
    if (values.length !== 1 || isArray(first)) return Selection.of(values);
    return typeof first === "boolean" ? String(first) : (scalarOf(first) ?? undefined);
  });
}

// One key: what is stored, and what each index made of it.
import { type Bytes, isValidUtf8 } from "../base/bytes.js";
import { stringify } from "../json/stringify.js";
import { Hash } from "../keyspace/hash.js";
import { JsonDocument } from "../keyspace/json-document.js";
import { isString } from "../keyspace/string.js";
import { typeOf, type Value } from "../keyspace/value.js";
import type { SearchModule } from "../profiles/module.js";
import type { Document } from "../search/documents.js";
import type { IndexedField } from "../search/indexed-field.js";
import type { TextField } from "../search/schema.js";
import type { SearchIndex } from "../search/search-index.js";
import { clip } from "../testing/values.js";
import { absenceOf, stemmerOf } from "../testing/why.js";
import type { Analysis, KeyInfo, Paged, StoredItem, Token } from "./api.js";
import { nameOfIndex } from "./indexes.js";
import { PAGE_SIZE } from "./looking.js";
import type { QuestionReader } from "./question.js";
import { isBinary, shortLineOf, spell } from "./spelling.js";
import { blobSizeOf, isWordOf, vectorOf } from "./stored-forms.js";

const LONGEST_VALUE = 20_000;
const LONGEST_BINARY = 48;
const LONGEST_QUOTED = 40;
const MOST_TOKENS = 500;
const MOST_COORDINATES = 8;
const MOST_NUMBERS = 32;
const INDENTED = { indent: "  ", newline: "\n", space: " " };

function itemOf(value: Bytes, bytes = value.length): StoredItem {
  const head = clip(value, LONGEST_VALUE);
  return { value: spell(isBinary(head) ? clip(head, LONGEST_BINARY) : head), bytes };
}

/** A list of numbers stays on one line, or an embedding would push all else out of sight. */
const layOut = ({ root }: JsonDocument): Bytes =>
  stringify(root, INDENTED).replace(/\[\n([\s\d.,eE+-]+)\]/g, (_, list: Bytes) => {
    const numbers = list.trim().split(/,\s+/);
    const more = numbers.length > MOST_NUMBERS ? `, and ${numbers.length - MOST_NUMBERS} more` : "";
    return `[${numbers.slice(0, MOST_NUMBERS).join(", ")}${more}]`;
  });

/** No index reads the other types, so they show only as the first commands that would make them. */
function storedOf(key: Bytes, value: Value, from: number): Paged<StoredItem> {
  if (isString(value)) return { items: [itemOf(value.slice(0, LONGEST_VALUE + 1), value.length)] };
  if (value instanceof JsonDocument) return { items: [itemOf(layOut(value))] };
  if (value instanceof Hash) {
    const items = value
      .names()
      .slice(from, from + PAGE_SIZE)
      .map((name) => ({ ...itemOf(value.get(name) ?? ""), name: spell(name), expiresAt: value.expiresAt(name) }));
    return { items, next: from + PAGE_SIZE < value.size ? String(from + PAGE_SIZE) : undefined };
  }
  const [command] = value.toCommands?.(key) ?? [];
  const text = command ? shortLineOf(command) : `${value.size ?? "some"} entries`;
  return { items: [{ value: text, bytes: 0 }] };
}

/** Why a field did not take the value that the document has for it. */
export function misfitOf(index: SearchIndex, { definition, read }: IndexedField, document: Document): Bytes {
  const value = read(document) ?? "";
  const shown = `"${clip(value, LONGEST_QUOTED)}"`;
  if (definition.type === "NUMERIC") return `${shown} is not a number`;
  if (definition.type === "TAG") return `${shown} holds no tag`;
  if (definition.type === "TEXT" && !isValidUtf8(value)) return "the text is not valid UTF-8";
  if (definition.type !== "VECTOR") return `${shown} does not fit a ${definition.type} field`;
  const { dimensions } = definition.vector;
  if (index.schema.keyType === "JSON") return `${shown} is not a list of ${dimensions} numbers`;
  return `it has ${value.length} bytes, and ${dimensions} dimensions take ${blobSizeOf(index, definition)}`;
}

/** The stored words, with the stop words back in their places if those can be found. */
function wordsOf(index: SearchIndex, field: TextField, doc: number, value: Bytes): { words: Token[]; count: number } {
  const { text } = index;
  const { analyzer } = text;
  const ids = index.indexOf(field).terms.contents.view(doc);
  const stored = Array.from(ids, (id) => text.termOf(id)).filter(isWordOf(index));
  const written = value.length <= LONGEST_VALUE ? analyzer.wordsAndStopWords(value) : [];
  // They differ where the field has several values, as with a JSON array.
  const agree = written.filter((word) => !analyzer.isStopWord(word)).join(" ") === stored.join(" ");
  const all = agree ? written : stored;
  const stemOf = stemmerOf(index, doc);
  const words = all.slice(0, MOST_TOKENS).map((word): Token => {
    if (agree && analyzer.isStopWord(word)) return { text: spell(word), isDropped: true };
    const stem = field.stemmed ? stemOf(word) : word;
    return { text: spell(word), stem: stem === word ? undefined : spell(stem) };
  });
  return { words, count: all.length };
}

function analysisOf({ rules }: SearchModule, index: SearchIndex, field: IndexedField, doc: number): Analysis {
  const { definition } = field;
  const made = (tokens: readonly Token[], count = tokens.length, problem?: Bytes): Analysis => ({
    alias: spell(definition.alias),
    type: definition.type,
    tokens,
    more: count - tokens.length,
    problem: problem && spell(problem),
  });
  const listed = (texts: readonly Bytes[], count = texts.length): Analysis =>
    made(
      texts.slice(0, MOST_TOKENS).map((text) => ({ text: spell(clip(text, LONGEST_VALUE)) })),
      count,
    );

  const value = field.valueOf(doc);
  if (value === undefined) {
    const document = index.documents.valueOf(doc);
    const isMissing = field.read(document) === undefined;
    return made([], 0, isMissing ? `the key has no ${definition.identifier}` : misfitOf(index, field, document));
  }
  switch (definition.type) {
    case "TEXT": {
      const { words, count } = wordsOf(index, definition, doc, value);
      return made(words, count);
    }
    case "TAG":
      return listed(index.indexOf(definition).tagsOf(doc));
    case "NUMERIC":
      return listed([String(rules.parseNumber(value) ?? value)]);
    case "VECTOR": {
      const vector = vectorOf(index, definition, doc) ?? [];
      const first = Array.from(vector.slice(0, MOST_COORDINATES), (number) => String(Number(number.toPrecision(4))));
      return listed(first, vector.length);
    }
    default:
      return listed([value]);
  }
}

export function keyInfoOf(search: SearchModule, question: QuestionReader): KeyInfo {
  const { db, from = 0 } = question;
  const key = question.bytes("key");
  const value = db.peek(key);
  return {
    type: value === undefined ? undefined : typeOf(value),
    now: search.keyspace.clock.now(),
    expiresAt: db.expiresAt(key),
    stored: value === undefined ? { items: [] } : storedOf(key, value, Number(from)),
    indexes: search.catalog.in(db).map((index) => {
      const doc = index.documents.idOf(key);
      if (doc === undefined)
        return { ...nameOfIndex(index), absence: spell(absenceOf(search, index, key)), fields: [] };
      return { ...nameOfIndex(index), fields: index.fields.map((field) => analysisOf(search, index, field, doc)) };
    }),
  };
}

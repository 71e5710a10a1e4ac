// The values of the modules that we emulate: JSON documents, and RediSearch's suggestions.
import type { Bytes } from "../base/bytes.js";
import { spellShortest } from "../json/spelling.js";
import { stringify } from "../json/stringify.js";
import { JsonNumber, type JsonValue, MAX_NESTING } from "../json/value.js";
import { JsonDocument } from "../keyspace/json-document.js";
import type { Structure } from "../keyspace/value.js";
import { CommandError } from "../protocol/errors.js";
import { Malformed } from "./errors.js";
import { Type } from "./format.js";
import { type ModuleInput, ModuleOutput, type ModuleType } from "./module-data.js";
import type { Output } from "./output.js";

export interface TrieEntry {
  readonly text: Bytes;
  readonly score: number;
  readonly payload: Bytes | undefined;
}

/** What the server that holds the values makes of the modules' types. */
export interface Modules {
  readonly parseJson: (text: Bytes) => JsonValue;
  /** Absent if it has no suggestions. */
  readonly suggestionsOf?: (entries: readonly TrieEntry[]) => Structure;
}

/** Both JSON modules use this name, and since version 2 store a document as its text. */
export const JSON_TYPE: ModuleType = { name: "ReJSON-RL", version: 3 };
/** Version 1 added payloads. Version 2 adds a count that suggestions do not use, and only Redis 8.6 on reads it. */
export const SUGGESTIONS_TYPE: ModuleType = { name: "trietype0", version: 1 };

const Node = { null: 1, string: 2, double: 4, integer: 8, boolean: 16, object: 32, array: 64, member: 128 } as const;

/** As RedisJSON 1 stored a document. */
function readTree(data: ModuleInput, depth: number): JsonValue {
  const readMember = (): [Bytes, JsonValue] => {
    if (data.unsigned() !== Node.member) throw new Malformed("a JSON object holds something other than members");
    return [data.string(), readTree(data, depth + 1)];
  };
  if (depth > MAX_NESTING) throw new Malformed("a JSON document is too deep");
  switch (data.unsigned()) {
    case Node.null:
      return null;
    case Node.string:
      return data.string();
    case Node.double:
      return new JsonNumber(spellShortest(data.double(), -5, 15), false);
    case Node.integer:
      return JsonNumber.integer(data.signed());
    case Node.boolean:
      return data.string() === "1";
    case Node.object:
      return new Map(data.list(readMember));
    case Node.array:
      return data.list(() => readTree(data, depth + 1));
    default:
      throw new Malformed("a JSON value is of an unknown kind");
  }
}

export function readDocument(data: ModuleInput, version: number, parse: (text: Bytes) => JsonValue): JsonDocument {
  const text = version === 0 ? stringify(readTree(data, 0)) : data.string();
  // The name of an index, from when RedisJSON was to do its own indexing.
  if (version === 2 && data.unsigned() > 0) for (let left = 2; left > 0; left--) data.string();
  try {
    return new JsonDocument(parse(text));
  } catch (error) {
    throw error instanceof CommandError ? new Malformed(`a JSON document is refused: ${error.message}`) : error;
  }
}

export function writeDocument(output: Output, { root }: JsonDocument): void {
  new ModuleOutput(output.byte(Type.module), JSON_TYPE).string(stringify(root)).end();
}

/** The entries of a trie, in which RediSearch keeps suggestions and dictionaries. */
export const readTrie = (data: ModuleInput, version: number): TrieEntry[] =>
  data.list(() => {
    // The byte after a payload is whatever the module's memory held there.
    const entry = {
      text: data.cString(),
      score: data.double(),
      payload: version >= 1 ? data.string().slice(0, -1) : undefined,
    };
    if (version >= 2) data.unsigned();
    return entry;
  });

export const holdsSuggestions = (value: Structure): value is Structure & { all(): Iterable<TrieEntry> } =>
  value.type === SUGGESTIONS_TYPE.name;

export function writeSuggestions(output: Output, entries: readonly TrieEntry[]): void {
  const data = new ModuleOutput(output.byte(Type.module), SUGGESTIONS_TYPE).unsigned(entries.length);
  for (const { text, score, payload = "" } of entries) data.string(`${text}\0`).double(score).string(`${payload}\0`);
  data.end();
}

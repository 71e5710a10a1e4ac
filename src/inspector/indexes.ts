import type { IndexedField } from "../search/indexed-field.js";
import type { Field } from "../search/schema.js";
import type { SearchIndex } from "../search/search-index.js";
import type { Server } from "../server/server.js";
import type { FieldInfo, IndexInfo, IndexName, Overview } from "./api.js";
import { lineOf, spell } from "./spelling.js";

export const nameOfIndex = ({ db, schema }: SearchIndex): IndexName => ({ db: db.index, index: spell(schema.name) });

function optionsOf(field: Field): (string | false)[] {
  if (field.type === "TEXT") return [field.stemmed ? "stemmed" : "not stemmed", field.suffixTree && "suffix trie"];
  if (field.type === "TAG")
    return [field.separator !== "" && `split at "${spell(field.separator)}"`, field.caseSensitive && "case-sensitive"];
  if (field.type !== "VECTOR") return [];
  const { algorithm, dimensions, metric } = field.vector;
  return [algorithm, `${dimensions} dimensions`, metric];
}

const fieldInfoOf = ({ definition, size }: IndexedField): FieldInfo => ({
  alias: spell(definition.alias),
  identifier: spell(definition.identifier),
  type: definition.type,
  options: [...optionsOf(definition), definition.sortable && "sortable"].filter((option) => typeof option === "string"),
  count: size,
});

function indexInfoOf(index: SearchIndex, backfill: number): IndexInfo {
  const { keyType, prefixes, text, command } = index.schema;
  return {
    ...nameOfIndex(index),
    keyType,
    prefixes: prefixes.map(spell),
    fields: index.fields.map(fieldInfoOf),
    documents: index.documents.size,
    failures: index.failures,
    backfill,
    language: text.language,
    stopWords: text.stopWords.map(spell),
    command: lineOf(command),
  };
}

export function overviewOf(parts: Pick<Server, "search" | "settings" | "listeners">): Overview {
  const { search, settings, listeners } = parts;
  const { catalog, keyspace, copiesDefects } = search;
  return {
    profile: settings.compat,
    copiesDefects,
    address: listeners.urlOf(settings.port, settings["tls-port"]).replace(/\/\/:[^@]*@/, "//"),
    changes: keyspace.changeCount,
    databases: keyspace.databases
      .filter(({ index, size }) => index === 0 || size > 0)
      .map(({ index, size }) => ({ db: index, keys: size })),
    indexes: catalog.all.map((index) => indexInfoOf(index, catalog.backfillOf(index).progress)),
  };
}

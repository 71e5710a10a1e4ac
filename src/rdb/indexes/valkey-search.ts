// valkey-search stores protocol buffers:
//
//     version count { section { supplement-header chunks... "" } }
//
// A section defines an index. Its supplements hold the index's own structures, which we build again from the keys.
import { type Bytes, toBuffer } from "../../base/bytes.js";
import { InnerInput } from "../input.js";
import type { Take } from "../module-data.js";
import type { FieldDefinition, IndexDefinition } from "./definition.js";
import { Message } from "./protobuf.js";

// The numbers of the messages' fields.
const Section = { supplementCount: 2, schema: 3 } as const;
const Schema = {
  name: 1,
  prefixes: 2,
  keyType: 3,
  score: 5,
  attributes: 6,
  db: 8,
  punctuation: 9,
  offsets: 10,
  stopWords: 11,
  minStemSize: 12,
  skipInitialScan: 13,
  scoreField: 14,
} as const;
const Attribute = { alias: 1, identifier: 2, index: 3 } as const;
const Index = { vector: 1, numeric: 2, tag: 3, text: 4 } as const;
const Tag = { separator: 1, caseSensitive: 2 } as const;
const Text = { suffixTrie: 1, noStem: 2 } as const;
const Vector = { dimensions: 1, metric: 3, elementType: 4, initialCapacity: 5, graph: 6, flat: 7 } as const;
const Graph = { m: 1, efConstruction: 2, efRuntime: 3 } as const;
const BLOCK_SIZE = 1;
const SUPPLEMENT_KIND = 1;
const CHUNK_CONTENT = 1;

const JSON_KEYS = 2;
/** The kind of supplement that begins with a count and the keys that the index holds. */
const KEY_LIST = 3;
const METRICS = [undefined, "L2", "IP", "COSINE"];
const ELEMENT_TYPES = [undefined, "FLOAT32"];

function vectorOf(vector: Message): FieldDefinition["vector"] {
  const graph = vector.message(Vector.graph);
  return {
    algorithm: graph ? "HNSW" : "FLAT",
    parameters: {
      TYPE: ELEMENT_TYPES[vector.number(Vector.elementType) ?? 0],
      DIM: vector.number(Vector.dimensions),
      DISTANCE_METRIC: METRICS[vector.number(Vector.metric) ?? 0],
      INITIAL_CAP: vector.number(Vector.initialCapacity),
      BLOCK_SIZE: vector.message(Vector.flat)?.number(BLOCK_SIZE),
      M: graph?.number(Graph.m),
      EF_CONSTRUCTION: graph?.number(Graph.efConstruction),
      EF_RUNTIME: graph?.number(Graph.efRuntime),
    },
  };
}

function fieldOf(attribute: Message): FieldDefinition {
  const names = { identifier: attribute.string(Attribute.identifier), alias: attribute.string(Attribute.alias) };
  const index = attribute.message(Attribute.index);
  const [vector, numeric, tag, text] = Object.values(Index).map((kind) => index?.message(kind));
  if (vector) return { ...names, type: "VECTOR", vector: vectorOf(vector) };
  if (tag)
    return {
      ...names,
      type: "TAG",
      options: { SEPARATOR: tag.string(Tag.separator), CASESENSITIVE: tag.flag(Tag.caseSensitive) },
    };
  if (text)
    return {
      ...names,
      type: "TEXT",
      options: { WITHSUFFIXTRIE: text.flag(Text.suffixTrie), NOSTEM: text.flag(Text.noStem) },
    };
  return { ...names, type: numeric ? "NUMERIC" : "UNKNOWN" };
}

function definitionOf(schema: Message): IndexDefinition {
  const fields = schema.messages(Schema.attributes).map(fieldOf);
  const prefixes = schema.strings(Schema.prefixes);
  const textOptions = {
    PUNCTUATION: schema.string(Schema.punctuation),
    NOOFFSETS: !schema.flag(Schema.offsets),
    STOPWORDS: schema.strings(Schema.stopWords),
    MINSTEMSIZE: schema.number(Schema.minStemSize),
  };
  const options = {
    ON: schema.number(Schema.keyType) === JSON_KEYS ? "JSON" : "HASH",
    PREFIX: prefixes.length > 0 && prefixes,
    SCORE: schema.number(Schema.score),
    SCORE_FIELD: schema.string(Schema.scoreField),
    SKIPINITIALSCAN: schema.flag(Schema.skipInitialScan),
    // Releases without TEXT fields store none of these.
    ...(fields.some(({ type }) => type === "TEXT") && textOptions),
  };
  return { lineage: "valkey", db: schema.number(Schema.db) ?? 0, name: schema.string(Schema.name), options, fields };
}

/** Gives the keys that the index held, if they are wanted and stored. */
async function readSupplements(take: Take, count: number, wantsKeys: boolean): Promise<Set<Bytes> | undefined> {
  let keys: Set<Bytes> | undefined;
  for (let left = count; left > 0; left--) {
    const isWanted = new Message(await take((data) => data.blob())).number(SUPPLEMENT_KIND) === KEY_LIST && wantsKeys;
    const contents: Bytes[] = [];
    for (let chunk; (chunk = await take((data) => data.blob())).length > 0;)
      if (isWanted) contents.push(new Message(chunk).string(CHUNK_CONTENT));
    if (isWanted)
      keys = new Set(contents.slice(1, 1 + new InnerInput(toBuffer(contents[0] ?? ""), "a list of keys").uint(6)));
  }
  return keys;
}

export async function readValkeySearchIndexes(take: Take): Promise<IndexDefinition[]> {
  const indexes: IndexDefinition[] = [];
  await take((data) => data.unsigned());
  for (let left = await take((data) => data.unsigned()); left > 0; left--) {
    const section = new Message(await take((data) => data.blob()));
    // The other kind of section is the coordinator's copy of the same definitions.
    const schema = section.message(Section.schema);
    const skips = schema?.flag(Schema.skipInitialScan) ?? false;
    const keys = await readSupplements(take, section.number(Section.supplementCount) ?? 0, skips);
    if (schema) indexes.push({ ...definitionOf(schema), keys });
  }
  return indexes;
}

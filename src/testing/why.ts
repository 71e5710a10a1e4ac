import type { Bytes } from "../base/bytes.js";
import type { Work } from "../base/slices.js";
import { typeOf } from "../keyspace/value.js";
import { type Reply, status } from "../protocol/reply.js";
import type { Stemmer } from "../search/analysis/stemmers.js";
import type { Document } from "../search/documents.js";
import type { IndexedField } from "../search/indexed-field.js";
import type { SearchModule } from "../profiles/module.js";
import type { RedisIndex } from "../profiles/redis/indexing/redis-index.js";
import { childrenOf, type Filter, type Query, type QueryOptions } from "../search/query/query.js";
import type { SearchIndex } from "../search/search-index.js";
import { nameOfClause } from "./clause-names.js";
import { uncapped } from "./uncapped.js";
import { clip } from "./values.js";
import type { Profile } from "../profiles/profile.js";

const LONGEST_LINE = 2000;

/** Without `instanceof`, which would load that profile into every server. */
const isOfRedis = (index: SearchIndex): index is RedisIndex => "objectionTo" in index;

/** Why a key is not in an index. */
export function absenceOf({ catalog }: SearchModule, index: SearchIndex, key: Bytes): Bytes {
  const { keyType, prefixes, skipInitialScan } = index.schema;
  const value = index.db.peek(key);
  if (value === undefined) return `it does not exist in database ${index.db.index}`;
  if (!index.covers(key)) return `the index covers only keys that begin with ${prefixes.join(" or ")}`;
  if (typeOf(value) !== (keyType === "HASH" ? "hash" : "ReJSON-RL"))
    return `its type is ${typeOf(value)}, and the index is ON ${keyType}`;
  const objection = isOfRedis(index) && index.objectionTo(key, value as Document);
  if (objection) return objection;
  if (!catalog.all.includes(index)) return "the index has been dropped";
  if (!catalog.backfillOf(index).finished) return "the backfill has not reached it";
  return skipInitialScan ? "it is older than the index, which has SKIPINITIALSCAN" : "the index leaves it out";
}

export function stemmerOf(index: SearchIndex, doc: number): Stemmer {
  if (isOfRedis(index)) return index.stemmerOf(doc);
  return (word) => (word.length < index.schema.text.minStemSize ? word : index.text.analyzer.stem(word));
}

/** What the index holds of one field of a document. */
function contentOf({ rules }: SearchModule, index: SearchIndex, field: IndexedField, doc: number): Bytes {
  const { definition } = field;
  const value = field.valueOf(doc);
  if (value === undefined)
    return field.read(index.documents.valueOf(doc)) === undefined ? "no value" : "a value that does not fit the field";
  if (definition.type === "TAG") return `{${rules.splitTags(value, definition).join(" | ")}}`;
  if (definition.type === "VECTOR") return "a vector";
  if (definition.type !== "TEXT") return value;
  const stemOf = stemmerOf(index, doc);
  const words = index.text.analyzer.words(value).slice(0, LONGEST_LINE);
  const show = (word: Bytes): Bytes =>
    definition.stemmed && stemOf(word) !== word ? `${word}(${stemOf(word)})` : word;
  return words.map(show).join(" ") || "no words";
}

const verdictLine = (passes: boolean, depth: number, clause: Bytes): Bytes =>
  `  ${passes ? "yes" : "no "}  ${"  ".repeat(depth)}${clause}`;

/** A clause and all within it, in the order of reading. */
const clausesOf = (filter: Filter, depth: number): [clause: Filter, depth: number][] => [
  [filter, depth],
  ...childrenOf(filter).flatMap((child) => clausesOf(child, depth + 1)),
];

/** Each verdict comes from running that clause, so it cannot disagree with FT.SEARCH. */
export function* explain(
  profile: Profile,
  module: SearchModule,
  index: SearchIndex,
  key: Bytes,
  text: Bytes,
  options: QueryOptions,
): Work<Reply> {
  const notes = new Map<string, Bytes>();
  const noting = uncapped(module, (code, message) => notes.set(code, `warning ${code}: ${message}`));
  const silent = uncapped(module, () => {});
  const doc = index.documents.idOf(key);
  const query = profile.parseQuery(noting, index, text, options);
  function* passes(search: SearchModule, part: Query): Work<boolean> {
    return (yield* profile.findMatches(search, index, part)).docs.includes(doc ?? -1);
  }

  const matches = yield* passes(noting, query);
  const { knn } = query;
  const clauses = knn ? [verdictLine(matches, 0, `among the ${knn.k} nearest in @${knn.field.alias} of`)] : [];
  for (const [filter, depth] of clausesOf(query.filter, clauses.length)) {
    clauses.push(verdictLine(yield* passes(silent, { filter }), depth, nameOfClause(filter, index)));
    yield;
  }

  const verdict = `${key} ${matches ? "matches" : "does not match"}`;
  const fields =
    doc === undefined
      ? []
      : index.fields.map(
          (field) => `  @${field.definition.alias} ${field.definition.type}: ${contentOf(module, index, field, doc)}`,
        );
  const lines = [
    doc === undefined ? `${verdict}: ${absenceOf(module, index, key)}` : verdict,
    "query:",
    ...clauses,
    ...(fields.length > 0 ? ["indexed, with stems in brackets:", ...fields] : []),
    ...notes.values(),
  ];
  // redis-cli prints a status as it is, where it would quote and escape a bulk string.
  return lines.map((line) => status(clip(line, LONGEST_LINE)));
}

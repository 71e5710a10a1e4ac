// Where Redis contradicts its documentation.
import type { Bytes } from "../../base/bytes.js";
import type { Database } from "../../keyspace/database.js";
import type { CommandError } from "../../protocol/errors.js";
import type { Defect } from "../defect.js";
import type { SearchIndex } from "../../search/search-index.js";
import { isPhonetic, type RedisField, type RedisSchema, type RedisTextField, sameNumberedFields } from "./schema.js";

/** Imitated as whether a term in these fields is also looked for by its sound. */
export const phoneticIgnored: Defect<{ schema: RedisSchema; scope: readonly RedisTextField[] }, boolean> = {
  code: "phonetic-ignored",
  detect: ({ schema, scope }) =>
    scope.some(isPhonetic) && !sameNumberedFields(schema, scope).some(isPhonetic)
      ? `Redis does not match @${scope.find(isPhonetic)?.alias} by sound, because a field of another type comes before ` +
        `it in ${schema.name}; put the TEXT fields first, or add =>{$phonetic: true} to the term.`
      : undefined,
  imitate: () => false,
};

/** Imitated as whether the rows before the failure are sent. */
export const rowsLostAfterError: Defect<{ failure: CommandError; rows: number }, boolean> = {
  code: "rows-lost-after-error",
  detect: ({ failure, rows }) =>
    rows > 0
      ? `When an expression fails on a row other than the first, Redis ends the results there and reports no error ` +
        `(${failure.wireText}); guard the expression with exists() or a FILTER.`
      : undefined,
  imitate: () => true,
};

/** Imitated as whether the results come oldest first. */
export const orderIgnored: Defect<{ clause: string | undefined }, boolean> = {
  code: "sort-ignored",
  detect: ({ clause }) =>
    clause && `In dialect 4, and with WITHOUTCOUNT, Redis does not order this query by ${clause}; add WITHCOUNT.`,
  imitate: () => true,
};

/** Imitated as whether all values of the property are equal. */
export const copyUnsorted: Defect<{ name: Bytes }, boolean> = {
  code: "sort-ignored",
  detect: ({ name }) => `Redis does not sort by @${name}, which APPLY has only copied; sort by the original.`,
  imitate: () => true,
};

/** Imitated as whether the page is cut from the documents that Redis comes to. */
export const sortedInPart: Defect<{ lost: Bytes | undefined; added: Bytes | undefined }, boolean> = {
  code: "sort-ignored",
  detect: ({ lost, added }) =>
    (lost ?? added) === undefined
      ? undefined
      : `In dialect 4, and with WITHOUTCOUNT, Redis takes a short cut to sort by a number, and here ` +
        (lost === undefined ? `finds ${added}, which does not match` : `misses ${lost}`) +
        `; add WITHCOUNT.`,
  imitate: () => true,
};

/** Imitated as whether the hits are those that Redis comes to. */
export const hitsStray: Defect<{ lost: readonly Bytes[]; added: readonly Bytes[] }, boolean> = {
  code: "hits-depend-on-order",
  detect: ({ lost, added }) =>
    lost.length + added.length === 0
      ? undefined
      : `Because of the order in which the keys were written, Redis ` +
        (lost.length > 0 ? `misses ${lost[0]}, which matches` : `finds ${added[0]}, which does not match`) +
        `; keep SLOP and INORDER to plain words under VERBATIM, and do not negate a shape or a vector range.`,
  imitate: () => true,
};

/** Imitated as whether later words are marked, one further on for each of the `empty` fields before this one. */
export const highlightShifted: Defect<{ field: RedisField; empty: readonly RedisField[] }, boolean> = {
  code: "highlight-shifted",
  detect: ({ field, empty }) =>
    empty.length > 0
      ? `Redis marks the wrong words in ${field.alias} when ${empty[0].alias} is the empty string; leave that field ` +
        `out of the hash, or give it INDEXEMPTY.`
      : undefined,
  imitate: () => true,
};

/** Imitated as whether the index stays as it is. */
export const writeUnheard: Defect<{ event: string; index: RedisSchema }, boolean> = {
  code: "write-not-indexed",
  detect: ({ event, index }) =>
    (event === "json.clear" || event === "json.numpowby") && index.keyType === "JSON"
      ? `After ${event.toUpperCase()}, Redis finds a key in ${index.name} by its old values; write them with JSON.SET.`
      : undefined,
  imitate: () => true,
};

/** Imitated as the name that is looked up. `next` is the character after the comparison. */
export const parameterMisread: Defect<{ name: Bytes; next: string }, Bytes> = {
  code: "parameter-misread",
  detect: ({ name, next }) =>
    /\S/.test(next)
      ? `In a comparison, Redis takes the "${next}" after $${name} for a part of its name; put a space between them.`
      : undefined,
  imitate: ({ name, next }) => (name + next) as Bytes,
};

/** Imitated as the indexes that go. */
export const flushDropsIndexes: Defect<{ db: Database; indexes: readonly SearchIndex[] }, readonly SearchIndex[]> = {
  code: "flush-drops-index",
  detect: ({ db, indexes }) =>
    db.index !== 0 && indexes.length > 0
      ? `FLUSHDB in database ${db.index} makes Redis drop the indexes of database 0; delete the keys with DEL instead.`
      : undefined,
  imitate: ({ indexes }) => indexes,
};

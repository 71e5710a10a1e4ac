import type { Bytes } from "../../base/bytes.js";
import { Hash } from "../../keyspace/hash.js";
import { stringify } from "../../json/stringify.js";
import type { IndexedField } from "../indexed-field.js";
import { NumericIndex } from "../numeric/numeric-index.js";
import type { SearchIndex } from "../search-index.js";
import { DOC_SLOT } from "./pipeline.js";
import type { Stage } from "./stages.js";
import type { Value } from "./value.js";

/** Reads a value of each of a batch of documents: in a loop this tight, the waits for memory overlap. */
export type Loader = (docs: readonly number[]) => Value[];

/** The name under which LOAD gives a document's key. */
export const KEY_NAME = "__key";

export const loadStage = (slot: number, load: Loader): Stage => ({
  push(rows) {
    const values = load(rows.map((row) => row[DOC_SLOT] as number));
    for (let at = 0; at < rows.length; at++) rows[at][slot] = values[at];
    return rows;
  },
});

export const keyLoader =
  ({ documents }: SearchIndex): Loader =>
  (docs) =>
    docs.map((doc) => documents.keyOf(doc));

/** For what the query worked out about its matches. */
export const lookUp = (docs: readonly number[], byDocument: ReadonlyMap<number, number> | undefined): Value[] =>
  docs.map((doc) => byDocument?.get(doc));

/** Takes the value from the index where it can, which spares finding it in the document and parsing it. */
export function fieldLoader({ documents }: SearchIndex, field: IndexedField): Loader {
  const numbers = field.index;
  if (numbers instanceof NumericIndex) return (docs) => numbersOf(docs, numbers);
  return (docs) => {
    const values = docs.map((doc) => field.valueOf(doc));
    for (let at = 0; at < docs.length; at++) values[at] ||= field.read(documents.valueOf(docs[at]));
    return values;
  };
}

function numbersOf(docs: readonly number[], numbers: NumericIndex): Value[] {
  const values = docs.map((doc) => numbers.valueOf(doc));
  return values.includes(NaN) ? values.map((number) => (Number.isNaN(number) ? undefined : number)) : values;
}

/** For `LOAD *`: a list of names and values in turn. */
export const contentLoader =
  ({ documents }: SearchIndex): Loader =>
  (docs) =>
    docs.map((doc) => {
      const document = documents.valueOf(doc);
      return document instanceof Hash ? document.toPairs() : ["$", stringify(document.root)];
    });

/** The pairs that `contentLoader` gave, less those whose name has a slot of its own. */
export function* otherContent(content: Value, named: Pick<ReadonlySet<Bytes>, "has">): Generator<[Bytes, Bytes]> {
  const items = (content ?? []) as readonly Bytes[];
  for (let at = 0; at < items.length; at += 2) if (!named.has(items[at])) yield [items[at], items[at + 1]];
}

import { slotOf } from "../../../protocol/slots.js";
import type { IndexedField } from "../../../search/indexed-field.js";
import type { NodeView } from "../../cluster-view.js";
import type { ValkeyIndex } from "./valkey-index.js";

/** The figures of FT.INFO. */
export interface Census {
  readonly keys: number;
  readonly failures: number;
  /** How many words are in use, and how often they occur together. */
  readonly words: { readonly size: number; readonly occurrences: number };
  valuesIn(field: IndexedField): number;
  bytesIn(field: IndexedField): number;
}

export const censusOf = (index: ValkeyIndex): Census => ({
  keys: index.rolls?.total ?? index.documents.size,
  failures: index.failures,
  words: index.schema.text.offsets ? index.text : wordsIn(index, [...index.liveDocuments()]),
  valuesIn: (field) => field.size,
  bytesIn: (field) => index.bytesIn(field, index.liveDocuments()),
});

/** Without offsets, a word counts once in a field. */
function wordsIn({ text, schema }: ValkeyIndex, docs: readonly number[]): Census["words"] {
  const ids = new Set<number>();
  let occurrences = 0;
  for (const { contents } of text.fields)
    for (const doc of docs) {
      const { items, start, end } = contents.run(doc);
      for (let at = start; at < end; at++) ids.add(items[at]);
      occurrences += schema.text.offsets ? end - start : new Set(items.subarray(start, end)).size;
    }
  return { size: ids.size, occurrences };
}

/** Of the keys that some nodes of a cluster hold. */
export function censusOn(nodes: readonly NodeView[], index: ValkeyIndex): Census {
  const isHeld = (slot: number): boolean => nodes.some((node) => node.holdsSlot(slot));
  const docs = [...index.liveDocuments()].filter((doc) => isHeld(slotOf(index.documents.keyOf(doc))));
  return {
    keys: index.rolls ? docs.filter((doc) => index.fields.some((field) => field.has(doc))).length : docs.length,
    failures: [...index.failuresBySlot].reduce((sum, [slot, count]) => sum + (isHeld(slot) ? count : 0), 0),
    words: wordsIn(index, docs),
    valuesIn: (field) => docs.filter((doc) => field.has(doc)).length,
    bytesIn: (field) => index.bytesIn(field, docs),
  };
}

import { type Bytes, compareBytes } from "../../base/bytes.js";
import type { Work } from "../../base/slices.js";
import { lowerCase } from "../../search/analysis/case-folding.js";
import { gather, select } from "../../search/query/doc-list.js";
import type { RedisIndex } from "./indexing/redis-index.js";
import type { Words } from "./indexing/words.js";
import { flatten, type Node } from "./query/nodes.js";
import { isSimilar, similarTerms } from "./query/vocabulary.js";

export interface SpellingOptions {
  distance: number;
  /** FULLSCOREINFO: scores are counts, and the words that the index has are listed too. */
  isFull?: boolean;
  /** Words to suggest besides the index's own, and words to take as correct. */
  readonly included: ReadonlySet<Bytes>[];
  readonly excluded: ReadonlySet<Bytes>[];
}

interface Misspelling {
  readonly term: Bytes;
  /** Best first. A score is the share of the documents that have the word. Undefined for a known word. */
  readonly suggestions?: readonly { readonly word: Bytes; readonly score: number }[];
}

function countHolders({ documents, text }: RedisIndex, word: Bytes, structures: readonly Words[]): number {
  const id = text.idOf(word);
  const lists = id === undefined ? [] : structures.map(({ terms }) => terms.postings.run(id));
  return select(gather(lists, documents.idLimit), (doc) => documents.isLive(doc)).length;
}

/** The terms of a query that the index lacks, each with the words that may have been meant. */
export function* findMisspellings(index: RedisIndex, root: Node, options: SpellingOptions): Work<Misspelling[]> {
  const { distance, included, excluded, isFull } = options;
  const { text, documents, textStructures } = index;
  const correct = new Set(excluded.flatMap((words) => Array.from(words, lowerCase)));
  const found: Misspelling[] = [];
  for (const node of flatten(root)) {
    if (node.kind !== "term") continue;
    const isKnown = text.idOf(node.word) !== undefined;
    if (isKnown && isFull) found.push({ term: node.word });
    if (isKnown || correct.has(node.word)) continue;
    const scope = node.scope?.map((field) => index.structureOf(field)) ?? textStructures;
    const indexed = similarTerms(text, node.word, distance)
      .map((id) => text.termOf(id))
      .filter((word) => word !== "" && countHolders(index, word, scope) > 0);
    const listed = included.flatMap((words) => [...words].filter(isSimilar(node.word, distance)));
    const suggestions = Array.from(new Set(indexed.concat(listed)), (word) => ({
      word,
      score: countHolders(index, word, textStructures) / (isFull ? 1 : documents.size || 1),
    }));
    found.push({
      term: node.word,
      suggestions: suggestions.sort((a, b) => b.score - a.score || compareBytes(a.word, b.word)),
    });
    yield;
  }
  return found;
}

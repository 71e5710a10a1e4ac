import { type Bytes, compareBytes, decodeUtf8 } from "../../base/bytes.js";
import type { Work } from "../../base/slices.js";
import { lowerCase } from "../../search/analysis/case-folding.js";

import type { RedisIndex } from "./indexing/redis-index.js";

import { flatten, type Node } from "./query/nodes.js";
import { isSimilar, similarTerms } from "./query/vocabulary.js";
import { SuggestionTree } from "./suggestion-tree.js";

export interface SpellingOptions {
  distance: number;
  /** FULLSCOREINFO: scores are counts, and the words that the index has are listed too. */
  isFull?: boolean;
  /** Words to suggest besides the index's own, and words to take as correct. */
  readonly included: ReadonlySet<Bytes>[];
  readonly excluded: ReadonlySet<Bytes>[];
}

interface Correction {
  readonly word: Bytes;
  readonly score: number;
}

interface Misspelling {
  readonly term: Bytes;
  /** Best first. A score is the share of the documents that have the word. Undefined for a known word. */
  readonly suggestions?: readonly Correction[];
}

/** What stands for the score of a word that no document has. */
const UNUSED = -1;

/** Tags are checked too, word by word, against the words of the TEXT fields. */
function termsIn(node: Node): { readonly word: Bytes; readonly scope?: Node["scope"] }[] {
  if (node.kind !== "tag") return node.kind === "term" ? [node] : [];
  const words = node.patterns.flatMap((pattern) => (pattern.kind === "term" ? (pattern.parts ?? pattern.word) : []));
  return words.map((word) => ({ word, scope: node.scope }));
}

/** The terms of a query that the index lacks, each with the words that may have been meant. */
export function* findMisspellings(index: RedisIndex, root: Node, options: SpellingOptions): Work<Misspelling[]> {
  const { distance, included, excluded, isFull } = options;
  const { text, documents, census } = index;
  const correct = new Set(excluded.flatMap((words) => Array.from(words, lowerCase)));
  const found: Misspelling[] = [];
  for (const node of flatten(root).flatMap(termsIn)) {
    const isKnown = node.word !== "" && census.idOf(node.word) !== undefined;
    if (isKnown && isFull) found.push({ term: node.word });
    if (isKnown || correct.has(node.word)) continue;
    const fields = node.scope?.reduce((bits, field) => bits | index.structureOf(field).bit, 0) ?? -1;
    const indexed = similarTerms(text, node.word, distance, Infinity, (id) => census.isIn(id, fields))
      .map((id) => text.termOf(id))
      .filter((word) => word !== "");
    const listed = included.flatMap((words) => [...words].filter(isSimilar(node.word, distance)).sort(compareBytes));
    const tree = new SuggestionTree<Correction>();
    const taken = new Set<Bytes>();
    for (const word of indexed.concat(listed)) {
      const id = census.idOf(word);
      if (taken.has(lowerCase(word)) || (id !== undefined && !census.isIn(id, fields))) continue;
      taken.add(lowerCase(word));
      tree.set(decodeUtf8(word), { word, score: id === undefined ? UNUSED : census.holdersOf(id) });
    }
    const suggestions = [...tree.entries()]
      .sort((a, b) => b.score - a.score)
      .map(({ word, score }) => ({ word, score: Math.max(score, 0) / (isFull ? 1 : documents.size || 1) }));
    found.push({ term: node.word, suggestions });
    yield;
  }
  return found;
}

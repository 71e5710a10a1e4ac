import type { Bytes } from "../../base/bytes.js";
import { IntLists } from "../../base/int-lists.js";
import type { Work } from "../../base/slices.js";
import type { Stemmer } from "../analysis/stemmers.js";

const NO_WORDS: readonly number[] = [];
const APOSTROPHE = 0x27;
const WORDS_PER_STEP = 32;

/** An English word and its stem begin with the same letter, but for an apostrophe in front. */
const initialOf = (word: Bytes): number => word.charCodeAt(word.charCodeAt(0) === APOSTROPHE ? 1 : 0) || 0;

/**
 * For each English stem, the ids of the stored words that have it and differ from it.
 *
 * Stemming a word costs as much as all the rest of indexing it, and most stems are never asked for. So a word
 * waits until a query has a term with the same initial.
 */
export class StemTable {
  /** Word ids by initial. */
  private readonly waiting = new IntLists();
  private readonly words = new Map<Bytes, readonly number[]>();
  /** By word id, once it is known. */
  private readonly stems: (Bytes | undefined)[] = [];

  constructor(
    private readonly stem: Stemmer,
    private readonly wordOf: (id: number) => Bytes,
  ) {}

  get size(): number {
    return this.words.size + this.waiting.total;
  }

  add(word: Bytes, id: number): void {
    while (this.stems.length <= id) this.stems.push(undefined);
    this.waiting.insert(initialOf(word), id);
  }

  remove(word: Bytes, id: number): void {
    const stem = this.stems[id];
    if (stem === undefined) return void this.waiting.remove(initialOf(word), id);
    this.stems[id] = undefined;
    if (stem === word) return;
    const others = this.wordsOf(stem).filter((other) => other !== id);
    if (others.length > 0) this.words.set(stem, others);
    else this.words.delete(stem);
  }

  isReadyFor(word: Bytes): boolean {
    return this.waiting.length(initialOf(word)) === 0;
  }

  /** Enters the words that may share this word's stem. Several queries can be at it together. */
  *prepareFor(word: Bytes): Work<void> {
    const { waiting } = this;
    const initial = initialOf(word);
    for (let left; (left = waiting.length(initial)) > 0;) {
      const id = waiting.items[waiting.start(initial) + left - 1];
      waiting.remove(initial, id);
      this.enter(id);
      if (left % WORDS_PER_STEP === 0) yield;
    }
  }

  /** `id` is the word's, if it is stored. */
  stemOf(word: Bytes, id: number | undefined): Bytes {
    return (id === undefined ? undefined : this.stems[id]) ?? this.stem(word);
  }

  /** Complete only if the table is ready for the stem. */
  wordsOf(stem: Bytes): readonly number[] {
    return this.words.get(stem) ?? NO_WORDS;
  }

  private enter(id: number): void {
    const word = this.wordOf(id);
    const stem = this.stem(word);
    this.stems[id] = stem === word ? word : stem;
    if (stem !== word) this.words.set(stem, this.wordsOf(stem).concat(id));
  }
}

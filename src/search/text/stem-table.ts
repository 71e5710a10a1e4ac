import type { Bytes } from "../../base/bytes.js";
import type { Work } from "../../base/slices.js";
import { beginningsOf } from "../analysis/snowball3.js";
import type { Stemmer } from "../analysis/stemmers.js";
import type { TermIndex } from "../term-index.js";

const WORDS_PER_STEP = 32;

/**
 * Finds the stored words that share an English stem.
 *
 * Stemming a word costs as much as all the rest of indexing it, and most stems are never asked for. So the table is
 * filled by queries: the words of a stem begin almost as it does, and the prefix tree has those side by side.
 */
export class StemTable {
  /** By word id: its stem, and the other words of that stem. */
  private readonly stems = new Map<number, Bytes>();
  private readonly variants = new Map<number, readonly number[]>();

  constructor(
    private readonly words: TermIndex,
    private readonly stem: Stemmer,
    /** A shorter word counts as its own stem. */
    private readonly shortest: number,
  ) {}

  get size(): number {
    return this.stems.size + this.variants.size;
  }

  /** To be told when a word has entered or left the tree. */
  changed(id: number): void {
    if (this.stems.size > 0) this.stems.delete(id);
    if (this.variants.size > 0) this.variants.clear();
  }

  /** What `variantsOf` would give, if that needs no work. */
  known(id: number | undefined): readonly number[] | undefined {
    return id === undefined ? undefined : this.variants.get(id);
  }

  /** The words in the tree, other than this one, that are its stem or have its stem. `id` is its own, if it has one. */
  *variantsOf(word: Bytes, id: number | undefined): Work<readonly number[]> {
    const stem = this.stem(word);
    const candidates: number[] = [];
    for (const beginning of beginningsOf(stem))
      this.words.tree.visitPrefix(beginning, (other) => candidates.push(other) > 0);

    const variants: number[] = [];
    for (const [at, other] of candidates.entries()) {
      if (other !== id && (this.words.termOf(other) === stem || this.stemOf(other) === stem)) variants.push(other);
      if (at % WORDS_PER_STEP === WORDS_PER_STEP - 1) yield;
    }
    if (id !== undefined) this.variants.set(id, variants);
    return variants;
  }

  private stemOf(id: number): Bytes {
    let stem = this.stems.get(id);
    if (stem === undefined) {
      const word = this.words.termOf(id);
      this.stems.set(id, (stem = word.length < this.shortest ? word : this.stem(word)));
    }
    return stem;
  }
}

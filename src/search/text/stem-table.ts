import type { Bytes } from "../../base/bytes.js";
import { isPauseDue, type Work } from "../../base/slices.js";
import { beginningsOf } from "../analysis/snowball3.js";
import type { Stemmer } from "../analysis/stemmers.js";
import type { TermIndex } from "../term-index.js";

const STEMMING_EFFORT = 256;

/**
 * Finds the stored words that share an English stem.
 *
 * Most stems are never asked for, so writes do no stemming and queries fill the table. The words of a stem begin
 * almost as it does, and the prefix tree has those side by side.
 */
export class StemTable {
  /** By word id. */
  private readonly forms = new Map<number, readonly number[]>();

  constructor(
    private readonly words: TermIndex,
    private readonly stem: Stemmer,
    /** A shorter word counts as its own stem. */
    private readonly shortest: number,
  ) {}

  get size(): number {
    return this.forms.size;
  }

  /** To be told when a word has entered or left the tree. */
  changed(): void {
    if (this.forms.size > 0) this.forms.clear();
  }

  /** What `formsOf` would give, if that needs no work. */
  known(id: number | undefined): readonly number[] | undefined {
    return id === undefined ? undefined : this.forms.get(id);
  }

  /** The word's own id, if it has one, and then the other words in the tree that are its stem or have its stem. */
  *formsOf(word: Bytes, id: number | undefined): Work<readonly number[]> {
    const stem = this.stem(word);
    const candidates: number[] = [];
    for (const beginning of beginningsOf(stem))
      this.words.tree.visitPrefix(beginning, (other) => candidates.push(other) > 0);

    const forms = id === undefined ? [] : [id];
    for (const other of candidates) {
      if (other !== id && this.belongsTo(stem, this.words.termOf(other))) forms.push(other);
      if (isPauseDue(STEMMING_EFFORT)) yield;
    }
    if (id !== undefined) this.forms.set(id, forms);
    return forms;
  }

  private belongsTo(stem: Bytes, word: Bytes): boolean {
    return word === stem || (word.length >= this.shortest && this.stem(word) === stem);
  }
}

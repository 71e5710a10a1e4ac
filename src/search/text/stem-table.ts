import type { Bytes } from "../../base/bytes.js";

/** For each stem, the ids of the stored words that have it and differ from it. */
export class StemTable {
  private readonly words = new Map<Bytes, readonly number[]>();
  /** By word id, so that removing a word does not have to stem it again. */
  private readonly stems: (Bytes | undefined)[] = [];

  get size(): number {
    return this.words.size;
  }

  wordsOf(stem: Bytes): readonly number[] {
    return this.words.get(stem) ?? [];
  }

  /** Every word is announced, with a stem if it belongs in the table. */
  add(word: number, stem: Bytes | undefined): void {
    this.stems[word] = stem;
    if (stem !== undefined) this.words.set(stem, this.words.get(stem)?.concat(word) ?? [word]);
  }

  remove(word: number): void {
    const stem = this.stems[word];
    if (stem === undefined) return;
    this.stems[word] = undefined;
    const words = this.wordsOf(stem);
    if (words.length === 1) this.words.delete(stem);
    else this.words.set(stem, words.toSpliced(words.indexOf(word), 1));
  }
}

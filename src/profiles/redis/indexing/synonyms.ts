import type { Bytes } from "../../../base/bytes.js";

/** The synonym groups of one index. A word counts for its groups in the documents that are indexed afterwards. */
export class Synonyms {
  /** By word: its groups. */
  readonly groupsByWord = new Map<Bytes, Set<Bytes>>();
  readonly wordsByGroup = new Map<Bytes, Set<Bytes>>();

  add(group: Bytes, words: Iterable<Bytes>): void {
    for (const word of words) {
      this.wordsByGroup.set(group, (this.wordsByGroup.get(group) ?? new Set<Bytes>()).add(word));
      this.groupsByWord.set(word, (this.groupsByWord.get(word) ?? new Set<Bytes>()).add(group));
    }
  }

  *toCommands(index: Bytes): Iterable<Bytes[]> {
    for (const [group, words] of this.wordsByGroup) yield ["FT.SYNUPDATE", index, group, ...words];
  }
}

import type { Bytes } from "../../../base/bytes.js";

/** The synonym groups of one index. They are applied when a query is run, so that adding one rewrites nothing. */
export class Synonyms {
  /** By word: its groups. */
  readonly groupsByWord = new Map<Bytes, Set<Bytes>>();
  /** By group and word: the serial number of the first document in which the word counts for the group. */
  private readonly groups = new Map<Bytes, Map<Bytes, number>>();

  add(group: Bytes, words: readonly Bytes[], since: number): void {
    const members = this.groups.get(group) ?? new Map<Bytes, number>();
    this.groups.set(group, members);
    for (const word of words) {
      if (!members.has(word)) members.set(word, since);
      this.groupsByWord.set(word, (this.groupsByWord.get(word) ?? new Set<Bytes>()).add(group));
    }
  }

  /** Makes every word count in all documents, as a scan of the keys does. */
  applyToAll(): void {
    for (const members of this.groups.values()) for (const word of members.keys()) members.set(word, 0);
  }

  membersOf(group: Bytes): ReadonlyMap<Bytes, number> {
    return this.groups.get(group) ?? new Map();
  }

  *toCommands(index: Bytes): Iterable<Bytes[]> {
    for (const [group, members] of this.groups)
      if (members.size > 0) yield ["FT.SYNUPDATE", index, group, ...members.keys()];
  }
}

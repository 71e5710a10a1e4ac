import { IntColumn, lowestBit } from "../../../base/int-lists.js";
import type { Documents } from "../../../search/documents.js";
import { integersFor } from "../../../search/query/doc-list.js";

/** How far ranks may spread beyond the ids before they are drawn together. */
const MOST_SPREAD = 4;
const LEAST_RANGE = 4096;
/** Going through so many ranks as bits takes as long as sorting one document in. */
const RANKS_PER_COMPARISON = 1024;

/** The order in which documents were last written, which is that of Redis's document ids. */
export class Ages {
  /** By document: Redis's id, which rises with every write to the index. */
  readonly serials: number[] = [];
  lastSerial = 0;
  /** By document: a number from 1 up in the same order, with a gap wherever the serials have one, but never a large one. */
  readonly ranks = new IntColumn();
  lastRank = 0;
  /** Whether each rank is one more than its id, as it is until an id is written a second time. */
  followIds = true;
  /** By rank: the document that has last had it. */
  private readonly docs = new IntColumn();

  constructor(private readonly documents: Documents) {}

  /** Makes a document the youngest. */
  renew(doc: number): void {
    this.serials[doc] = ++this.lastSerial;
    this.place(doc, ++this.lastRank);
    if (this.lastRank > MOST_SPREAD * this.documents.idLimit + LEAST_RANGE) this.drawTogether();
  }

  handOn(from: number, to: number): void {
    this.serials[to] = this.serials[from];
    this.place(to, this.ranks.get(from));
  }

  /** Undefined if the document of that rank has been deleted or rewritten. */
  docAt(rank: number): number | undefined {
    const { followIds } = this;
    const doc = followIds ? rank - 1 : this.docs.get(rank);
    return (followIds || this.ranks.get(doc) === rank) && this.documents.isLive(doc) ? doc : undefined;
  }

  /** For live documents. Oldest first, in a list that lasts as long as the query. */
  inOrder(docs: Int32Array): Int32Array {
    const { followIds, ranks, lastRank } = this;
    if (docs.length * RANKS_PER_COMPARISON < lastRank) return this.sorted(docs);
    const bits = integersFor({ length: (lastRank >>> 5) + 1 }).fill(0);
    for (let at = 0; at < docs.length; at++) {
      const rank = followIds ? docs[at] + 1 : ranks.get(docs[at]);
      bits[rank >>> 5] |= 1 << rank;
    }
    const ordered = integersFor(docs);
    for (let at = 0, filled = 0; at < bits.length; at++)
      for (let word = bits[at]; word !== 0; word &= word - 1) {
        const rank = 32 * at + lowestBit(word);
        ordered[filled++] = followIds ? rank - 1 : this.docs.get(rank);
      }
    return ordered;
  }

  private sorted(docs: Int32Array): Int32Array {
    if (this.followIds) return docs.toSorted();
    const { idLimit } = this.documents;
    const keys = new Float64Array(docs.length);
    for (let at = 0; at < docs.length; at++) keys[at] = this.ranks.get(docs[at]) * idLimit + docs[at];
    keys.sort();
    return docs.map((_, at) => keys[at] % idLimit);
  }

  private place(doc: number, rank: number): void {
    this.followIds &&= rank === doc + 1;
    this.ranks.set(doc, rank);
    this.docs.set(rank, doc);
  }

  private drawTogether(): void {
    let previous = 0;
    const all = this.sorted(Int32Array.from(this.serials.keys()));
    this.lastRank = 0;
    for (const doc of all) {
      this.place(doc, (this.lastRank += Math.min(this.serials[doc] - previous, 2)));
      previous = this.serials[doc];
    }
    // A renamed key shares its rank with the id that it has left.
    for (const doc of all) if (this.documents.isLive(doc)) this.docs.set(this.ranks.get(doc), doc);
  }
}

import type { Bytes } from "../../base/bytes.js";
import { prefetchTexts } from "../../base/int-lists.js";
import { Postings } from "../postings.js";

const GRAM_BYTES = 3;
const BUCKET_BITS = 14;

/** Stands for the byte after a term's last. */
const END = 256;

/** So few are read in less time than it takes to index them. */
const MOST_SCANNED = 512;

/** So many terms are fetched together, before they are looked at. */
const BATCH_SIZE = 64;

function bucketOf(text: Bytes, at: number): number {
  const third = at + 2 < text.length ? text.charCodeAt(at + 2) : END;
  return (
    Math.imul((text.charCodeAt(at) << 17) | (text.charCodeAt(at + 1) << 9) | third, 0x9e3779b1) >>> (32 - BUCKET_BITS)
  );
}

/** How many of the bytes before a trigram are kept with it, to spare a look at most of the terms that do not fit. */
const CONTEXT_BYTES = 3;

function contextOf(text: Bytes, at: number): number {
  let context = 0;
  for (let before = Math.max(0, at - CONTEXT_BYTES); before < at; before++)
    context = (context << 8) | text.charCodeAt(before);
  return context;
}

/** Some terms, which can be found by what they contain or end in. A search indexes the newest by their trigrams. */
export class Fragments {
  private readonly members: number[] = [];
  /** By hashed trigram: places in `members`, each with its context in place of a position. */
  private readonly grams = new Postings();
  private indexed = 0;

  constructor(private readonly termOf: (id: number) => Bytes) {}

  add(id: number): void {
    this.members.push(id);
  }

  /** Visits, in the order in which they were added, at least those that contain the fragment, or that end in it. */
  visitCandidates(fragment: Bytes, atEnd: boolean, visit: (id: number) => boolean): void {
    const { members, grams } = this;
    const gramCount = fragment.length + Number(atEnd) - (GRAM_BYTES - 1);
    if (gramCount < 1 || members.length <= MOST_SCANNED) return void members.every(visit);
    this.catchUp();
    let rarest = gramCount - 1;
    for (let at = CONTEXT_BYTES; at < gramCount - 1; at++)
      if (grams.length(bucketOf(fragment, at)) < grams.length(bucketOf(fragment, rarest))) rarest = at;
    const { items, start, end, positionOffset: offset } = grams.run(bucketOf(fragment, rarest));
    const context = contextOf(fragment, rarest);
    const known = (1 << (8 * Math.min(rarest, CONTEXT_BYTES))) - 1;
    for (let at = start, last = -1; at < end;) {
      const batch: number[] = [];
      for (; at < end && batch.length < BATCH_SIZE; at++)
        if ((items[at + offset] & known) === context && items[at] !== last) batch.push(members[(last = items[at])]);
      prefetchTexts(batch.map(this.termOf));
      if (!batch.every(visit)) return;
    }
  }

  private catchUp(): void {
    for (; this.indexed < this.members.length; this.indexed++) {
      const term = this.termOf(this.members[this.indexed]);
      for (let at = 0; at < term.length - 1; at++)
        this.grams.add(bucketOf(term, at), this.indexed, contextOf(term, at));
    }
  }
}

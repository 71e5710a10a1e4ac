// Which term of a clause speaks for each of some documents, and how often it occurs there.
import { areWorthSearching, bitsOf, clearBits, type DocList, integersFor } from "../../../search/query/doc-list.js";
import type { AnyTerm } from "../../../search/query/leaves.js";
import type { Occurrences, Term } from "./terms.js";

export interface Tally {
  /** Those of the documents that have any of the terms, in an order of its own. */
  readonly docs: DocList;
  /** For each of them: the place of the first of the terms that it has, and that term's frequency. */
  readonly found: Int32Array;
  readonly frequencies: Int32Array;
}

/** The terms are those of the matcher. */
export function tally(terms: readonly Term[], matcher: AnyTerm, wanted: DocList): Tally {
  const room = { length: Math.min(wanted.length, matcher.cost) };
  const result = { docs: integersFor(room), found: integersFor(room), frequencies: integersFor(room) };
  const filled =
    wanted.length === 1 || areWorthSearching(matcher.postings, wanted)
      ? bySearching(terms, wanted, result)
      : byReading(terms, wanted, result, matcher.idLimit);
  if (filled < room.length) result.docs = result.docs.subarray(0, filled);
  return result;
}

/** These return how far they have filled the tally. */
function bySearching(terms: readonly Term[], wanted: DocList, { docs, found, frequencies }: Tally): number {
  let filled = 0;
  for (let at = 0; at < wanted.length; at++) {
    let nth = 0;
    while (nth < terms.length && !terms[nth].isIn(wanted[at])) nth++;
    if (nth === terms.length) continue;
    docs[filled] = wanted[at];
    found[filled] = nth;
    frequencies[filled++] = terms[nth].frequencyIn(wanted[at]);
  }
  return filled;
}

/** The terms take the documents in turn. */
function byReading(terms: readonly Term[], wanted: DocList, result: Tally, idLimit: number): number {
  const { docs, found, frequencies } = result;
  const untaken = bitsOf(wanted, idLimit);
  let filled = 0;
  for (let nth = 0; nth < terms.length; nth++) {
    const { fields } = terms[nth];
    for (let turn = 0; turn < fields.length; turn++) {
      if (!fields[turn].isInScope) continue;
      const first = filled;
      filled = take(fields[turn], untaken, result, filled);
      for (let at = first; at < filled; at++) found[at] = nth;
      // A field in scope that has had its turn has none of these documents.
      for (let other = 0; other < fields.length; other++)
        if (other > turn || !fields[other].isInScope)
          for (let at = first; at < filled; at++) frequencies[at] += fields[other].frequencyIn(docs[at]);
    }
  }
  if (filled < wanted.length) clearBits(untaken, wanted, idLimit);
  return filled;
}

/** Appends those of the field's documents that are yet to be taken. */
function take(field: Occurrences, untaken: Int32Array, { docs, frequencies }: Tally, filled: number): number {
  const { items, start, end, weight } = field;
  for (let at = start; at < end; at++) {
    const doc = items[at];
    if ((untaken[doc >>> 5] & (1 << doc)) === 0) continue;
    untaken[doc >>> 5] ^= 1 << doc;
    const first = at;
    while (at + 1 < end && items[at + 1] === doc) at++;
    docs[filled] = doc;
    frequencies[filled++] = weight * (at + 1 - first);
  }
  return filled;
}

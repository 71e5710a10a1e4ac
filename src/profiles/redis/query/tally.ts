// Which term of a clause speaks for each of some documents, and how often it occurs there.
import { StructuredError } from "../../../base/errors.js";
import { areWorthSearching, bitsOf, type DocList, integersFor } from "../../../search/query/doc-list.js";
import type { AnyTerm } from "../../../search/query/leaves.js";
import type { Occurrences, Term } from "./terms.js";

export interface Tally {
  /** Those that were asked about, in an order of its own. */
  readonly docs: DocList;
  /** For each of them: the place of the first of the terms that it has, and that term's frequency. */
  readonly found: Int32Array;
  readonly frequencies: Int32Array;
}

/** Each of the documents must have one of the terms, which are those of the matcher. */
export const tally = (terms: readonly Term[], matcher: AnyTerm, docs: DocList): Tally =>
  docs.length === 1 || areWorthSearching(matcher.postings, docs)
    ? bySearching(terms, docs)
    : byReading(terms, docs, bitsOf(docs, matcher.idLimit));

function bySearching(terms: readonly Term[], docs: DocList): Tally {
  const found = integersFor(docs);
  const frequencies = integersFor(docs);
  for (let at = 0; at < docs.length; at++) {
    let nth = 0;
    while (!terms[nth].isIn(docs[at])) nth++;
    found[at] = nth;
    frequencies[at] = terms[nth].frequencyIn(docs[at]);
  }
  return { docs, found, frequencies };
}

/** The terms take the documents in turn, and so leave all bits clear. */
function byReading(terms: readonly Term[], wanted: DocList, untaken: Int32Array): Tally {
  const result = { docs: integersFor(wanted), found: integersFor(wanted), frequencies: integersFor(wanted) };
  const { docs, found, frequencies } = result;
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
  if (filled === wanted.length) return result;
  untaken.fill(0);
  throw new StructuredError("a document has none of the terms that it was matched for");
}

/** Appends those of the field's documents that are yet to be taken, and returns how far the tally is then filled. */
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

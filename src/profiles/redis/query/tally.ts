// Which term of a clause speaks for each of some documents, and how often it occurs there.
import { areWorthSearching, beginList, type DocList, finishList } from "../../../search/query/doc-list.js";
import { integersFor, type Marked, marked } from "../../../search/query/doc-list.js";
import type { AnyTerm } from "../../../search/query/leaves.js";
import type { Occurrences, Term } from "./terms.js";

export interface Tally {
  /** Those of the documents that have any of the terms, each under the first that it has. */
  readonly docs: DocList;
  /** By term: where in `docs` its documents end. */
  readonly ends: readonly number[];
  /** For each of the documents, the frequency of its term. */
  readonly frequencies: Int32Array;
}

/** A tally in the making, whose documents lie in `room` from `first` on. */
interface Sheet {
  readonly room: Int32Array;
  readonly first: number;
  readonly frequencies: Int32Array;
  readonly untaken: Marked;
}

/** The terms are those of the matcher, and take the documents in turn. */
export function tally(terms: readonly Term[], matcher: AnyTerm, wanted: DocList): Tally {
  const frequencies = integersFor({ length: Math.min(wanted.length, matcher.cost) });
  const { items: room, start: first } = beginList(frequencies.length);
  const sheet = { room, first, frequencies, untaken: marked(wanted, matcher.idLimit) };
  const searches = wanted.length === 1 || areWorthSearching(matcher.postings, wanted.length);
  const ends: number[] = [];
  let filled = 0;
  for (let nth = 0; nth < terms.length; nth++) {
    const { fields } = terms[nth];
    for (let turn = 0; turn < fields.length; turn++) {
      if (!fields[turn].isInScope) continue;
      const from = filled;
      filled = searches ? bySearching(fields[turn], wanted, sheet, from) : byReading(fields[turn], sheet, from);
      if (turn < fields.length - 1 || nth < terms.length - 1) markTaken(sheet, from, filled);
      // A field in scope that has had its turn has none of these documents.
      for (let other = 0; other < fields.length; other++)
        if (other > turn || !fields[other].isInScope) addFrequencies(fields[other], sheet, from, filled);
    }
    ends.push(filled);
  }
  return { docs: finishList(first + filled), ends, frequencies };
}

function markTaken({ room, first, untaken: { marks } }: Sheet, from: number, to: number): void {
  for (let at = from; at < to; at++) marks[room[first + at]] = 0;
}

function addFrequencies(field: Occurrences, { room, first, frequencies }: Sheet, from: number, to: number): void {
  for (let at = from; at < to; at++) frequencies[at] += field.frequencyIn(room[first + at]);
}

/** These append those of a field's documents that are yet to be taken, and return how far they have filled the sheet. */
function bySearching(field: Occurrences, wanted: DocList, sheet: Sheet, filled: number): number {
  const { marks, mark } = sheet.untaken;
  for (let at = 0; at < wanted.length; at++) {
    const frequency = marks[wanted[at]] === mark ? field.frequencyIn(wanted[at]) : 0;
    if (frequency === 0) continue;
    sheet.room[sheet.first + filled] = wanted[at];
    sheet.frequencies[filled++] = frequency;
  }
  return filled;
}

function byReading({ items, start, end, weight }: Occurrences, sheet: Sheet, filled: number): number {
  const { room, first, frequencies } = sheet;
  const { marks, mark } = sheet.untaken;
  let last = filled - 1;
  for (let at = start, previous = -1, next = items[at], count = 0; at < end;) {
    const doc = next;
    // Read ahead, for the reason that `marked` reads four at a time. After the last document lie the positions.
    next = items[++at];
    if (marks[doc] !== mark) continue;
    // Whether a document comes again would be guessed wrong too often for a branch.
    const isNew = +(doc !== previous);
    last += isNew;
    count = (count & (isNew - 1)) + 1;
    room[first + last] = previous = doc;
    frequencies[last] = weight * count;
  }
  return last + 1;
}

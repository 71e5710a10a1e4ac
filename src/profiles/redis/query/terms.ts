import type { Bytes } from "../../../base/bytes.js";
import { type Run, viewOf } from "../../../base/int-lists.js";
import type { Postings } from "../../../search/postings.js";
import { areWorthSearching, type DocList, integersFor } from "../../../search/query/doc-list.js";
import { type Positions, PostingCursor } from "../../../search/query/positions.js";
import type { Words } from "../indexing/words.js";

/** The occurrences of a term in one field. */
export class Occurrences extends PostingCursor {
  constructor(
    postings: Postings,
    id: number,
    /** What each adds to the term's frequency. */
    readonly weight: number,
    readonly isInScope: boolean,
    /** The field, if positions count. */
    readonly words: Pick<Words, "startOf"> | undefined,
  ) {
    super(postings, id);
  }
}

/**
 * A word, stem or tag of a query. Redis keeps one record of it for all of a document's fields, so once a document has
 * it in a field that is asked for, its frequency and positions in the others count too.
 */
export class Term {
  private readonly isAllInScope: boolean;

  constructor(
    readonly text: Bytes,
    /** How many documents Redis takes to have it. */
    readonly holders: number,
    readonly fields: readonly Occurrences[],
    /** The same term in the ghosts that have it, which go by their ranks. */
    readonly inGhosts?: Term,
  ) {
    this.isAllInScope = fields.every(({ isInScope }) => isInScope);
  }

  /** Some more than once. */
  holdersInScope(): number[] {
    return this.fields.flatMap(({ run, isInScope }) => (isInScope ? [...viewOf(run)] : []));
  }

  isIn(doc: number): boolean {
    const { fields } = this;
    for (let at = 0; at < fields.length; at++) if (fields[at].isInScope && fields[at].seek(doc)) return true;
    return false;
  }

  frequencyIn(doc: number): number {
    return this.fields.reduce((sum, field) => sum + (field.seek(doc) ? field.weight * field.count() : 0), 0);
  }

  /** Adds its positions, if the document has it, and says whether that is so. */
  read(doc: number, into: Positions): boolean {
    if (!this.isAllInScope && !this.isIn(doc)) return false;
    const { fields } = this;
    let isFound = false;
    for (let at = 0; at < fields.length; at++) {
      const field = fields[at];
      if (!field.seek(doc)) continue;
      isFound = true;
      if (field.words) field.read(into, field.words.startOf(doc));
    }
    return isFound;
  }
}

export interface Tally {
  /** For each of the documents: the place of the first of the terms that it has, and that term's frequency. */
  readonly found: Int32Array;
  readonly frequencies: Int32Array;
}

/** The two numbers of a tally, by document id. Only those that have just been set mean anything. */
let scratch = new Int32Array(0);

/** Each of the documents must have one of the terms. */
export function tally(terms: readonly Term[], docs: DocList, idLimit: number): Tally {
  const found = integersFor(docs);
  const frequencies = integersFor(docs);
  const runs: Run[] = [];
  for (const { fields } of terms) for (const { run } of fields) runs.push(run);
  if (docs.length === 1 || areWorthSearching(runs, docs)) {
    for (let at = 0; at < docs.length; at++) {
      found[at] = terms.findIndex((term) => term.isIn(docs[at]));
      frequencies[at] = terms[found[at]].frequencyIn(docs[at]);
    }
    return { found, frequencies };
  }
  if (scratch.length < 2 * idLimit) scratch = new Int32Array(4 * idLimit);
  const byDoc = scratch;
  for (let at = 0; at < docs.length; at++) byDoc[2 * docs[at]] = byDoc[2 * docs[at] + 1] = 0;
  for (let nth = terms.length - 1; nth >= 0; nth--)
    for (const { run, weight, isInScope } of terms[nth].fields) if (isInScope) claim(run, nth, weight, byDoc);
  for (let nth = 0; nth < terms.length; nth++)
    for (const { run, weight, isInScope } of terms[nth].fields) if (!isInScope) addToClaimed(run, nth, weight, byDoc);
  for (let at = 0; at < docs.length; at++) {
    found[at] = byDoc[2 * docs[at]];
    frequencies[at] = byDoc[2 * docs[at] + 1];
  }
  return { found, frequencies };
}

/** Makes these documents the nth term's, and counts from zero in those that were another's. */
function claim({ items, start, end }: Run, nth: number, weight: number, byDoc: Int32Array): void {
  for (let at = start; at < end; at++) {
    const cell = 2 * items[at];
    byDoc[cell + 1] = Math.imul(byDoc[cell + 1], +(byDoc[cell] === nth)) + weight;
    byDoc[cell] = nth;
  }
}

function addToClaimed({ items, start, end }: Run, nth: number, weight: number, byDoc: Int32Array): void {
  for (let at = start; at < end; at++) byDoc[2 * items[at] + 1] += weight * +(byDoc[2 * items[at]] === nth);
}

import type { Bytes } from "../../../base/bytes.js";
import { viewOf } from "../../../base/int-lists.js";
import type { PostingRun } from "../../../search/postings.js";
import { type Positions, PostingCursor } from "../../../search/query/positions.js";

/** The occurrences of a term in one field. */
export class Occurrences extends PostingCursor {
  constructor(
    run: PostingRun,
    /** What each adds to the term's frequency. */
    readonly weight: number,
    readonly isInScope: boolean,
    readonly hasPositions: boolean,
  ) {
    super(run);
  }

  frequencyIn(doc: number): number {
    return this.seek(doc) ? this.weight * this.count() : 0;
  }
}

/**
 * A word, stem or tag of a query. Redis keeps one record of it for all of a document's fields, so once a document has
 * it in a field that is asked for, its frequency and positions in the others count too.
 */
export class Term {
  readonly isAllInScope: boolean;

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
    return this.fields.flatMap((field) => (field.isInScope ? [...viewOf(field)] : []));
  }

  isIn(doc: number): boolean {
    const { fields } = this;
    for (let at = 0; at < fields.length; at++) if (fields[at].isInScope && fields[at].seek(doc)) return true;
    return false;
  }

  frequencyIn(doc: number): number {
    const { fields } = this;
    let frequency = 0;
    for (let at = 0; at < fields.length; at++) frequency += fields[at].frequencyIn(doc);
    return frequency;
  }

  /** Adds its positions, if the document has it, and says whether that is so. */
  read(doc: number, into: Positions): boolean {
    return (this.isAllInScope || this.isIn(doc)) && this.readAnywhere(doc, into);
  }

  /** The same, even if it has it only in fields that are not asked for. */
  readAnywhere(doc: number, into: Positions): boolean {
    const { fields } = this;
    let isFound = false;
    for (let at = 0; at < fields.length; at++) {
      const field = fields[at];
      if (!field.seek(doc)) continue;
      isFound = true;
      if (field.hasPositions) field.read(into);
    }
    return isFound;
  }
}

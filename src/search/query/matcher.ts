import { runToEnd, type Work } from "../../base/slices.js";
import type { PostingRun } from "../postings.js";
import type { FieldTerms } from "../term-index.js";
import type { DocList } from "./doc-list.js";

/** Some terms to look for in one field. */
export interface Lookup {
  readonly field: FieldTerms;
  readonly ids: readonly number[];
}

/** Word positions, both inclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/**
 * One clause of a query, bound to an index and valid until its next write. Clauses work on whole lists rather
 * than id by id, which keeps the inner loops free of calls. Results may include retired ids.
 */
export abstract class Matcher {
  /** At least the number of matches. The cheapest clause leads a conjunction. */
  abstract readonly cost: number;

  /** The words by which it can match, and so have a place in a field. */
  get words(): readonly Lookup[] {
    return [];
  }

  /** If it matches just the documents that are in some postings, those. */
  get postings(): readonly PostingRun[] | undefined {
    return undefined;
  }

  /** All matches. */
  abstract collect(): Work<DocList>;

  /** Those of the candidates that match. */
  abstract sift(candidates: DocList): Work<DocList>;

  matches(doc: number): boolean {
    return runToEnd(this.sift(Int32Array.of(doc))).length > 0;
  }

  /** Where in this field the document matches, by ascending start. Undefined: it matches, but at no one place. */
  locate(doc: number, _field: FieldTerms): readonly Span[] | undefined {
    return this.matches(doc) ? undefined : [];
  }
}

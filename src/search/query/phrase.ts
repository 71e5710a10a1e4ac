import type { Work } from "../../base/slices.js";
import type { FieldTerms } from "../term-index.js";
import { keepPassing } from "./compounds.js";
import { type DocList, intersectPostings } from "./doc-list.js";
import { type Lookup, Matcher, type Span } from "./matcher.js";

/** Exact words, one directly after another, in one field. */
export class Phrase extends Matcher {
  readonly cost: number;
  /** Shortest first. */
  private readonly postings: DocList[];

  constructor(
    private readonly field: FieldTerms,
    private readonly ids: readonly number[],
    private readonly idLimit: number,
  ) {
    super();
    this.postings = ids.map((id) => field.postings.view(id)).sort((a, b) => a.length - b.length);
    this.cost = this.postings[0].length;
  }

  override get words(): readonly Lookup[] {
    return [{ field: this.field, ids: this.ids }];
  }

  collect(): Work<DocList> {
    return this.narrow(this.postings[0], 1);
  }

  sift(candidates: DocList): Work<DocList> {
    return this.narrow(candidates, 0);
  }

  override locate(doc: number, field: FieldTerms): Span[] {
    const spans: Span[] = [];
    if (field === this.field)
      for (let start = this.find(doc, 0); start >= 0; start = this.find(doc, start + 1))
        spans.push({ start, end: start + this.ids.length - 1 });
    return spans;
  }

  private *narrow(docs: DocList, from: number): Work<DocList> {
    for (let at = from; at < this.postings.length && docs.length > 0; at++)
      docs = intersectPostings(docs, [this.postings[at]], this.idLimit);
    return yield* keepPassing(docs, (doc) => this.find(doc, 0) >= 0);
  }

  /** The first position from `from` at which the document has the phrase, or -1. */
  private find(doc: number, from: number): number {
    const { ids } = this;
    const { contents } = this.field;
    const first = contents.start(doc);
    for (let start = from, last = contents.length(doc) - ids.length; start <= last; start++) {
      let matched = 0;
      while (matched < ids.length && contents.items[first + start + matched] === ids[matched]) matched++;
      if (matched === ids.length) return start;
    }
    return -1;
  }
}

import { prefetch, type Run, viewOf } from "../../base/int-lists.js";
import type { Work } from "../../base/slices.js";
import type { FieldTerms } from "../term-index.js";
import { keepPassing } from "./compounds.js";
import { type DocList, intersectPostings } from "./doc-list.js";
import { type Lookup, Matcher, type Span } from "./matcher.js";

/** Exact words, one directly after another, in one field that has them all. */
export class Phrase extends Matcher {
  readonly cost: number;
  private readonly postings: Run[];
  private readonly shortest: Run;

  constructor(
    private readonly field: FieldTerms,
    private readonly ids: readonly number[],
    private readonly idLimit: number,
  ) {
    super();
    this.postings = ids.map((id) => field.postings.run(id));
    prefetch(this.postings);
    this.shortest = this.postings.reduce((a, b) => (b.end - b.start < a.end - a.start ? b : a));
    this.cost = this.shortest.end - this.shortest.start;
  }

  override get words(): readonly Lookup[] {
    return [{ field: this.field, ids: this.ids }];
  }

  collect(): Work<DocList> {
    return this.narrow(viewOf(this.shortest));
  }

  sift(candidates: DocList): Work<DocList> {
    return this.narrow(intersectPostings(candidates, [this.shortest], this.idLimit));
  }

  override locate(doc: number, field: FieldTerms): Span[] {
    const spans: Span[] = [];
    if (field === this.field)
      for (let start = this.find(doc, 0); start >= 0; start = this.find(doc, start + 1))
        spans.push({ start, end: start + this.ids.length - 1 });
    return spans;
  }

  /** The documents must be among those of the shortest postings. */
  private narrow(docs: DocList): Work<DocList> {
    for (const run of this.postings)
      if (run !== this.shortest && docs.length > 0) docs = intersectPostings(docs, [run], this.idLimit);
    return keepPassing(docs, (doc) => this.find(doc, 0) >= 0);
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

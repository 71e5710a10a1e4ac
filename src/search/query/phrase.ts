import { prefetch } from "../../base/int-lists.js";
import type { Work } from "../../base/slices.js";
import type { PostingRun } from "../postings.js";
import type { FieldTerms } from "../term-index.js";
import { keepPassing } from "./compounds.js";
import { type DocList, gather, intersectPostings } from "./doc-list.js";
import { type Lookup, Matcher, type Span } from "./matcher.js";
import { Closeness, PositionReader, Positions } from "./positions.js";
import { isWorthSieving, sieve } from "./vicinity.js";

/** Exact words, one directly after another, in one field that has them all. */
export class Phrase extends Matcher {
  readonly cost: number;
  private readonly runs: PostingRun[];
  private readonly shortest: PostingRun;
  private readonly readers: PositionReader[];

  constructor(
    private readonly field: FieldTerms,
    private readonly ids: readonly number[],
    private readonly idLimit: number,
  ) {
    super();
    this.runs = ids.map((id) => field.postings.run(id));
    prefetch(this.runs);
    this.readers = ids.map((id) => new PositionReader(field.postings, [id]));
    this.shortest = this.runs.reduce((a, b) => (b.end - b.start < a.end - a.start ? b : a));
    this.cost = this.shortest.end - this.shortest.start;
  }

  override get words(): readonly Lookup[] {
    return [{ field: this.field, ids: this.ids }];
  }

  collect(): Work<DocList> {
    const { runs, shortest, idLimit } = this;
    const place = runs.indexOf(shortest);
    const step = place > 0 ? -1 : 1;
    const neighbour = runs.at(place + step);
    return neighbour && isWorthSieving([shortest], [neighbour], idLimit)
      ? this.narrow(sieve([shortest], [neighbour], { least: step, most: step }, idLimit), neighbour)
      : this.narrow(gather([shortest], idLimit));
  }

  sift(candidates: DocList): Work<DocList> {
    return this.narrow(intersectPostings(candidates, [this.shortest], this.idLimit));
  }

  override locate(doc: number, field: FieldTerms): Span[] {
    if (field !== this.field) return [];
    const { ids } = this;
    const { items, start: first, end } = field.contents.run(doc);
    const openings = new Positions();
    this.readers[0].read(doc, openings);
    return openings
      .toArray()
      .filter((start) => first + start + ids.length <= end && ids.every((id, at) => items[first + start + at] === id))
      .map((start) => ({ start, end: start + ids.length - 1 }));
  }

  /** The documents must be among those of the shortest postings, and of `known`. */
  private narrow(docs: DocList, known?: PostingRun): Work<DocList> {
    for (const run of this.runs)
      if (run !== this.shortest && run !== known && docs.length > 0)
        docs = intersectPostings(docs, [run], this.idLimit);
    const closeness = new Closeness(this.readers, { slop: 0, inOrder: true, areDistinct: true });
    return keepPassing(docs, (doc) => closeness.holdsIn(doc));
  }
}

import { prefetch, runOf } from "../../base/int-lists.js";
import type { Work } from "../../base/slices.js";
import type { Documents } from "../documents.js";
import type { NumericIndex } from "../numeric/numeric-index.js";
import type { Range } from "../numeric/ordered-values.js";
import type { PostingRun } from "../postings.js";
import type { FieldTerms } from "../term-index.js";
import {
  beginList,
  concatenate,
  type DocList,
  finishList,
  gather,
  intersect,
  intersectPostings,
  NO_DOCS,
  union,
} from "./doc-list.js";
import { type Lookup, Matcher, type Span } from "./matcher.js";
import { PositionReader, Positions } from "./positions.js";

/** The documents that have any of some terms, and have each at most once, as they do tags. */
export class AnyTerm extends Matcher {
  readonly cost: number;
  private readonly runs: PostingRun[] = [];

  constructor(
    protected readonly lookups: readonly Lookup[],
    readonly idLimit: number,
  ) {
    super();
    let cost = 0;
    // A loop of its own, in which the waits for the lengths overlap.
    for (const { field, ids } of lookups)
      for (let at = 0; at < ids.length; at++) cost += field.postings.length(ids[at]);
    for (const { field, ids } of lookups)
      for (const id of ids) if (field.postings.length(id) > 0) this.runs.push(field.postings.run(id));
    prefetch(this.runs);
    this.cost = cost;
  }

  override get postings(): readonly PostingRun[] {
    return this.runs;
  }

  *collect(): Work<DocList> {
    return union(this.postings, this.idLimit);
  }

  *sift(candidates: DocList): Work<DocList> {
    return intersectPostings(candidates, this.postings, this.idLimit);
  }
}

/** The same for words, which a document may have many times. */
export class AnyWord extends AnyTerm {
  private all: DocList | undefined;
  private readers: Map<FieldTerms, PositionReader> | undefined;

  override get words(): readonly Lookup[] {
    return this.lookups;
  }

  override *collect(): Work<DocList> {
    return (this.all ??= gather(this.postings, this.idLimit));
  }

  readerIn(field: FieldTerms): PositionReader {
    const readers = (this.readers ??= new Map<FieldTerms, PositionReader>());
    let reader = readers.get(field);
    if (!reader) {
      const ids = this.lookups.find((lookup) => lookup.field === field)?.ids ?? [];
      readers.set(field, (reader = new PositionReader(field.postings, ids)));
    }
    return reader;
  }

  override locate(doc: number, field: FieldTerms): Span[] {
    const positions = new Positions();
    this.readerIn(field).read(doc, positions);
    return positions.toArray().map((start) => ({ start, end: start }));
  }
}

export class InRange extends Matcher {
  readonly cost: number;

  constructor(
    private readonly numbers: NumericIndex,
    private readonly range: Range,
  ) {
    super();
    this.cost = numbers.ordered.mostWithin(range);
  }

  *collect(): Work<DocList> {
    return concatenate(this.numbers.ordered.within(this.range));
  }

  *sift(candidates: DocList): Work<DocList> {
    return inRange(candidates, this.numbers, this.range);
  }
}

/** A list that is known beforehand. */
export class Listed extends Matcher {
  readonly cost: number;

  constructor(
    private readonly docs: DocList,
    private readonly idLimit: number,
  ) {
    super();
    this.cost = docs.length;
  }

  *collect(): Work<DocList> {
    return this.docs;
  }

  *sift(candidates: DocList): Work<DocList> {
    return intersect(candidates, [runOf(this.docs)], this.idLimit);
  }
}

function inRange(docs: DocList, numbers: NumericIndex, { min, max, excludesMin, excludesMax }: Range): DocList {
  const { items: room, start } = beginList(docs.length);
  const notLow = excludesMin ? min : NaN;
  const notHigh = excludesMax ? max : NaN;
  let filled = start;
  for (let at = 0; at < docs.length; at++) {
    const value = numbers.valueOf(docs[at]);
    // One branch for both ends, where the first of two would be guessed wrong half of the time.
    if (+(value >= min) & +(value <= max) && value !== notLow && value !== notHigh) room[filled++] = docs[at];
  }
  return finishList(filled);
}

export class Nothing extends Matcher {
  readonly cost = 0;

  *collect(): Work<DocList> {
    return NO_DOCS;
  }

  sift(): Work<DocList> {
    return this.collect();
  }
}

export class Everything extends Matcher {
  readonly cost: number;

  constructor(documents: Documents) {
    super();
    this.cost = documents.idLimit;
  }

  *collect(): Work<DocList> {
    return idsBelow(this.cost);
  }

  *sift(candidates: DocList): Work<DocList> {
    return candidates;
  }
}

function idsBelow(limit: number): DocList {
  const { items, start, end } = beginList(limit);
  for (let doc = 0; doc < limit; doc++) items[start + doc] = doc;
  return finishList(end);
}

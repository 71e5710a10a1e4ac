import { type Bytes, detach } from "../base/bytes.js";
import { grown, IntLists, NO_ITEMS } from "../base/int-lists.js";
import { type Automaton, RadixTree, type Visitor } from "../base/radix-tree.js";
import { StringTable } from "../base/string-table.js";
import { Postings } from "./postings.js";

const MOST_UNPLANTED = 256;

/** Both directions of one field. */
export class FieldTerms {
  /** By term id: where it occurs. */
  readonly postings = new Postings();
  /** By document: its term ids in order. */
  readonly contents = new IntLists();
}

/**
 * An inverted index over one or more fields that share a vocabulary: the words of TEXT fields, or the tags of a
 * TAG field. A term can be found only while a document that has not been removed uses it, but keeps its small integer
 * id until such a document is purged.
 */
export class TermIndex {
  /** How many terms are in use, and how often they occur together. */
  size = 0;
  occurrences = 0;
  /** Whether terms that have fallen out of use keep their ids until `dropUnused`. */
  keepsUnused = false;
  readonly fields: FieldTerms[] = [];
  private readonly terms: (Bytes | undefined)[] = [];
  private readonly ids = new StringTable(this.terms);
  private readonly freeIds: number[] = [];
  /** By term id: how often it occurs. */
  private uses = NO_ITEMS;
  private readonly prefixTree = new RadixTree<number>();
  /** New terms enter the trees together, which keeps these in the cache. */
  private readonly unplanted: number[] = [];

  /** Term ids by their terms. */
  get tree(): RadixTree<number> {
    this.plant();
    return this.prefixTree;
  }

  /** All ids are below this. */
  get idLimit(): number {
    return this.terms.length;
  }

  /** How many terms have an id, but are not in use. */
  get unused(): number {
    return this.ids.size - this.size;
  }

  addField(): FieldTerms {
    const field = new FieldTerms();
    this.fields.push(field);
    return field;
  }

  idOf(term: Bytes): number | undefined {
    const id = this.ids.positionOf(term);
    return id !== undefined && this.isInUse(id) ? id : undefined;
  }

  /** The id of a term that has one, in use or not. */
  formerIdOf(term: Bytes): number | undefined {
    return this.ids.positionOf(term);
  }

  /** Gives a term an id if it has none, for `writeIds`. */
  enter(term: Bytes): number {
    return this.ids.positionOf(term) ?? this.add(detach(term));
  }

  enterAll(terms: readonly Bytes[]): number[] {
    return terms.map((term) => this.enter(term));
  }

  isInUse(id: number): boolean {
    return this.uses[id] > 0;
  }

  termOf(id: number): Bytes {
    return this.terms[id] as Bytes;
  }

  /** The first `limit` in byte order. */
  withPrefix(prefix: Bytes, limit = Infinity, counts?: (id: number) => boolean): number[] {
    return this.gather(limit, (visit) => this.tree.visitPrefix(prefix, visit), counts);
  }

  acceptedBy(automaton: Automaton, limit: number, counts?: (id: number) => boolean): number[] {
    return this.gather(limit, (visit) => this.tree.visitAccepted(automaton, visit), counts);
  }

  /** Replaces a document's terms in one field, all at once. */
  write(field: FieldTerms, doc: number, terms: readonly Bytes[]): void {
    this.writeIds(field, doc, this.enterAll(terms));
  }

  /** Without `positions`, which must not descend, a term's place in the list is its position. */
  writeIds(field: FieldTerms, doc: number, ids: readonly number[], positions?: readonly number[]): void {
    const { uses } = this;
    // The new terms are counted first, so that one which stays is not dropped.
    for (let at = 0; at < ids.length; at++) if (uses[ids[at]]++ === 0) this.size++;
    if (field.contents.length(doc) > 0) {
      this.remove(field, doc);
      this.purge(field, doc);
    }
    field.contents.assign(doc, ids);
    field.postings.prefetchEnds(ids);
    for (let at = 0; at < ids.length; at++) field.postings.add(ids[at], doc, positions ? positions[at] : at);
    this.occurrences += ids.length;
  }

  /** The quick half of a deletion: walks the document's own terms, and counts them down. */
  remove({ contents }: FieldTerms, doc: number): void {
    const { items, start, end } = contents.run(doc);
    for (let at = start; at < end; at++) if (--this.uses[items[at]] === 0) this.size--;
    this.occurrences -= end - start;
  }

  /** The slow half: takes the document out of the postings, and drops those of its terms that are out of use. */
  purge({ postings, contents }: FieldTerms, doc: number): void {
    const { items, start, end } = contents.run(doc);
    for (let at = start; at < end; at++) {
      const id = items[at];
      // The id may have been dropped since, or have passed to another term. Neither step harms that one.
      if (this.isInUse(id) || this.keepsUnused) postings.remove(id, doc);
      else this.drop(id);
    }
    contents.clear(doc);
  }

  dropUnused(): void {
    for (let id = 0; id < this.idLimit; id++) if (!this.isInUse(id)) this.drop(id);
  }

  /** The first `limit` terms that a walk of some tree comes to, of those in use or else of those that count. */
  protected gather(
    limit: number,
    walk: (visit: Visitor<number>) => void,
    counts = (id: number) => this.isInUse(id),
  ): number[] {
    const ids: number[] = [];
    if (limit > 0) walk((id) => !counts(id) || ids.push(id) < limit);
    return ids;
  }

  /** Brings the trees up to date. */
  protected plant(): void {
    if (this.unplanted.length === 0) return;
    for (const id of this.unplanted.splice(0)) this.added(this.termOf(id), id);
  }

  protected added(term: Bytes, id: number): void {
    this.prefixTree.set(term, id);
  }

  protected dropped(term: Bytes, _id: number): void {
    this.tree.delete(term);
  }

  private add(term: Bytes): number {
    const id = this.freeIds.pop() ?? this.terms.length;
    if (id >= this.uses.length) this.uses = grown(this.uses, id + 1);
    this.terms[id] = term;
    this.ids.add(id);
    if (this.unplanted.push(id) === MOST_UNPLANTED) this.plant();
    return id;
  }

  private drop(id: number): void {
    const term = this.terms[id];
    if (term === undefined) return;
    for (const { postings } of this.fields) postings.clear(id);
    this.dropped(term, id);
    this.ids.remove(term);
    this.terms[id] = undefined;
    this.freeIds.push(id);
  }
}

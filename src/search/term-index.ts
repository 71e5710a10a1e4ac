import { type Bytes, detach } from "../base/bytes.js";
import { grown, IntLists } from "../base/int-lists.js";
import { type Automaton, RadixTree, type Visitor } from "../base/radix-tree.js";
import { StringTable } from "../base/string-table.js";

const MOST_UNPLANTED = 256;

/** Both directions of one field. */
export class FieldTerms {
  /** By term id: the documents that have it, ascending. */
  readonly postings = new IntLists();
  /** By document: its term ids in order, so that a term's place in the list is its position. */
  readonly contents = new IntLists();
}

/**
 * An inverted index over one or more fields that share a vocabulary: the words of TEXT fields, or the tags of a
 * TAG field. A term has a small integer id for as long as it is in any postings, but can be found only while a
 * document that has not been removed uses it.
 */
export class TermIndex {
  /** How many terms are in use, and how often they occur together. */
  size = 0;
  occurrences = 0;
  private readonly fields: FieldTerms[] = [];
  private readonly terms: Bytes[] = [];
  private readonly ids = new StringTable(this.terms);
  private readonly freeIds: number[] = [];
  /** By term id: how often it occurs. */
  private uses: Int32Array = new Int32Array(0);
  private readonly prefixTree = new RadixTree<number>();
  /** New terms enter the trees together, which keeps these in the cache. */
  private readonly unplanted: number[] = [];

  /** Term ids by their terms. */
  get tree(): RadixTree<number> {
    this.plant();
    return this.prefixTree;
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

  isInUse(id: number): boolean {
    return this.uses[id] > 0;
  }

  termOf(id: number): Bytes {
    return this.terms[id];
  }

  /** The first `limit` in byte order. */
  withPrefix(prefix: Bytes, limit = Infinity): number[] {
    return this.gather(limit, (visit) => this.tree.visitPrefix(prefix, visit));
  }

  acceptedBy(automaton: Automaton, limit: number): number[] {
    return this.gather(limit, (visit) => this.tree.visitAccepted(automaton, visit));
  }

  /** Replaces a document's terms in one field, all at once. */
  write(field: FieldTerms, doc: number, terms: readonly Bytes[]): void {
    // The new terms are counted first, so that one which stays is not dropped and made again.
    const ids = terms.map((term) => this.use(term));
    if (field.contents.length(doc) > 0) {
      this.remove(field, doc);
      this.purge(field, doc);
    }
    field.contents.assign(doc, ids);
    for (const id of ids) field.postings.insert(id, doc);
    this.occurrences += ids.length;
  }

  /** The quick half of a deletion: walks the document's own terms, and counts them down. */
  remove({ contents }: FieldTerms, doc: number): void {
    const start = contents.start(doc);
    const end = start + contents.length(doc);
    for (let at = start; at < end; at++) if (--this.uses[contents.items[at]] === 0) this.size--;
    this.occurrences -= end - start;
  }

  /** The slow half: takes the document out of the postings, and drops the terms that it was the last to hold. */
  purge({ postings, contents }: FieldTerms, doc: number): void {
    const start = contents.start(doc);
    const end = start + contents.length(doc);
    for (let at = start; at < end; at++) {
      const id = contents.items[at];
      if (postings.remove(id, doc) && !this.isInUse(id) && !this.isPosted(id)) this.drop(id);
    }
    contents.clear(doc);
  }

  /** The first `limit` terms in use that a walk of some tree comes to. */
  protected gather(limit: number, walk: (visit: Visitor<number>) => void): number[] {
    const ids: number[] = [];
    if (limit > 0) walk((id) => !this.isInUse(id) || ids.push(id) < limit);
    return ids;
  }

  /** Brings the trees up to date. */
  protected plant(): void {
    if (this.unplanted.length === 0) return;
    for (const id of this.unplanted.splice(0)) this.added(this.terms[id], id);
  }

  protected added(term: Bytes, id: number): void {
    this.prefixTree.set(term, id);
  }

  protected dropped(term: Bytes, _id: number): void {
    this.tree.delete(term);
  }

  private isPosted(id: number): boolean {
    return this.fields.some(({ postings }) => postings.length(id) > 0);
  }

  private use(term: Bytes): number {
    const id = this.ids.positionOf(term) ?? this.add(detach(term));
    if (this.uses[id]++ === 0) this.size++;
    return id;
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
    this.dropped(this.terms[id], id);
    this.ids.remove(this.terms[id]);
    this.terms[id] = "";
    this.freeIds.push(id);
  }
}

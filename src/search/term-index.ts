import { type Bytes, detach } from "../base/bytes.js";
import { grown, IntLists } from "../base/int-lists.js";
import { RadixTree } from "../base/radix-tree.js";

/** Both directions of one field. */
export class FieldTerms {
  /** By term id: the documents that have it, ascending. */
  readonly postings = new IntLists();
  /** By document: its term ids in order, so that a term's place in the list is its position. */
  readonly contents = new IntLists();
}

/**
 * An inverted index over one or more fields that share a vocabulary: the words of TEXT fields, or the tags of a
 * TAG field. A term has a small integer id for as long as some document uses it.
 */
export class TermIndex {
  /** Term ids, in the terms' byte order. */
  readonly tree = new RadixTree<number>();
  /** How often all terms occur, together. */
  occurrences = 0;
  private readonly fields: FieldTerms[] = [];
  private readonly ids = new Map<Bytes, number>();
  private readonly terms: Bytes[] = [];
  private readonly freeIds: number[] = [];
  /** By term id: how often it occurs. */
  private uses: Int32Array = new Int32Array(0);

  addField(): FieldTerms {
    const field = new FieldTerms();
    this.fields.push(field);
    return field;
  }

  idOf(term: Bytes): number | undefined {
    return this.ids.get(term);
  }

  termOf(id: number): Bytes {
    return this.terms[id];
  }

  /** Replaces a document's terms in one field, all at once. */
  write(field: FieldTerms, doc: number, terms: readonly Bytes[]): void {
    // The new terms are counted first, so that one which stays is not dropped and made again.
    const ids = terms.map((term) => this.use(term));
    this.remove(field, doc);
    this.purge(field, doc);
    field.contents.assign(doc, ids);
    for (const id of ids) field.postings.insert(id, doc);
    this.occurrences += ids.length;
  }

  /** The quick half of a deletion: walks the document's own terms, and drops those that nothing else uses. */
  remove({ contents }: FieldTerms, doc: number): void {
    const start = contents.start(doc);
    const end = start + contents.length(doc);
    for (let at = start; at < end; at++) if (--this.uses[contents.items[at]] === 0) this.drop(contents.items[at]);
    this.occurrences -= end - start;
  }

  /** The slow half: takes the document out of the postings. An id given to another term since does no harm. */
  purge({ postings, contents }: FieldTerms, doc: number): void {
    const start = contents.start(doc);
    const end = start + contents.length(doc);
    for (let at = start; at < end; at++) postings.remove(contents.items[at], doc);
    contents.clear(doc);
  }

  protected added(term: Bytes, id: number): void {
    this.tree.set(term, id);
  }

  protected dropped(term: Bytes, _id: number): void {
    this.tree.delete(term);
  }

  private use(term: Bytes): number {
    const id = this.ids.get(term) ?? this.add(detach(term));
    this.uses[id]++;
    return id;
  }

  private add(term: Bytes): number {
    const id = this.freeIds.pop() ?? this.terms.length;
    if (id >= this.uses.length) this.uses = grown(this.uses, id + 1);
    this.terms[id] = term;
    this.ids.set(term, id);
    this.added(term, id);
    return id;
  }

  private drop(id: number): void {
    const term = this.terms[id];
    for (const { postings } of this.fields) postings.clear(id);
    this.dropped(term, id);
    this.ids.delete(term);
    this.terms[id] = "";
    this.freeIds.push(id);
  }
}

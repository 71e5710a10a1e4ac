import type { Bytes } from "../../../base/bytes.js";
import { grown, NO_ITEMS } from "../../../base/int-lists.js";
import type { TermIndex } from "../../../search/term-index.js";
import { Fragments } from "../../../search/text/fragments.js";

// What is known of each term.
const HOLDERS = 0;
/** A bit for each field that it has been seen in. */
const FIELDS = 1;
/** The last round in which it was counted. */
const ROUND = 2;
const IS_IN_TRIE = 3;
const RECORD_SIZE = 4;

/**
 * The terms of an index as Redis counts them. It does not forget a deleted or rewritten document until it collects its
 * garbage, so a term counts once for every write of a document that has it. Scores show that.
 */
export class Census {
  private records = NO_ITEMS;
  private round = 0;
  private trie: Fragments;
  private everyTerm: Fragments | undefined;

  /** `belongsInTrie` says which terms of a field, given by its place in `terms`, enter the suffix trie. */
  constructor(
    readonly terms: TermIndex,
    private readonly belongsInTrie: (field: number, id: number) => boolean,
  ) {
    terms.keepsUnused = true;
    this.trie = this.noFragments();
  }

  /** The holders of all terms together. */
  get total(): number {
    return this.records.reduce((sum, value, at) => (at % RECORD_SIZE === HOLDERS ? sum + value : sum), 0);
  }

  holdersOf(id: number): number {
    return RECORD_SIZE * id < this.records.length ? this.records[RECORD_SIZE * id + HOLDERS] : 0;
  }

  /** Whether the term has been seen in one of these fields. Each is a bit, modulo 32. */
  isIn(id: number, fields: number): boolean {
    return (this.records[RECORD_SIZE * id + FIELDS] & fields) !== 0;
  }

  idOf(term: Bytes, fields = -1): number | undefined {
    const id = this.terms.formerIdOf(term);
    return id !== undefined && this.isIn(id, fields) ? id : undefined;
  }

  counted(): Bytes[] {
    const { terms } = this;
    const ids = Array.from({ length: terms.idLimit }, (_, id) => id);
    return ids.filter((id) => this.holdersOf(id) > 0).map((id) => terms.termOf(id));
  }

  /** The terms of the suffix trie, or else all, in the order in which they were first seen. */
  fragments(ofTrie: boolean): Fragments {
    if (ofTrie) return this.trie;
    if (this.everyTerm) return this.everyTerm;
    const all = (this.everyTerm = this.noFragments());
    for (let id = 0; id < this.terms.idLimit; id++) if (this.holdersOf(id) > 0) all.add(id);
    return all;
  }

  /** Counts a document that has just been written. */
  count(doc: number): void {
    const { fields, idLimit } = this.terms;
    if (RECORD_SIZE * idLimit > this.records.length) this.records = grown(this.records, RECORD_SIZE * idLimit);
    const { records } = this;
    const round = (this.round = (this.round + 1) | 0);
    for (let field = 0; field < fields.length; field++) {
      const { items, start, end } = fields[field].contents.run(doc);
      for (let at = start; at < end; at++) {
        const record = RECORD_SIZE * items[at];
        if ((records[record + FIELDS] & (1 << field)) === 0 || field >= 32) this.noteField(items[at], field);
        if (records[record + ROUND] === round) continue;
        records[record + ROUND] = round;
        if (records[record + HOLDERS]++ === 0) this.everyTerm?.add(items[at]);
      }
    }
  }

  /** Forgets all that it has counted. */
  reset(): void {
    this.records.fill(0);
    this.trie = this.noFragments();
    this.everyTerm = undefined;
  }

  private noteField(id: number, field: number): void {
    const record = RECORD_SIZE * id;
    this.records[record + FIELDS] |= 1 << field;
    if (this.records[record + IS_IN_TRIE] === 1 || !this.belongsInTrie(field, id)) return;
    this.records[record + IS_IN_TRIE] = 1;
    this.trie.add(id);
  }

  private noFragments(): Fragments {
    return new Fragments((id) => this.terms.termOf(id));
  }
}

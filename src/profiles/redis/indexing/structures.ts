// The structures behind TEXT, TAG and NUMERIC fields, where a document may have several values.
import type { Bytes } from "../../../base/bytes.js";
import type { Stemmer } from "../../../search/analysis/stemmers.js";
import type { FieldIndex, Rejection } from "../../../search/field-index.js";
import { NumericIndex } from "../../../search/numeric/numeric-index.js";
import type { Range } from "../../../search/numeric/ordered-values.js";
import { TagIndex } from "../../../search/tag/tag-index.js";
import type { FieldTerms } from "../../../search/term-index.js";
import type { TextIndex } from "../../../search/text/text-index.js";
import type { RedisTagField, RedisTextField } from "../schema.js";
import { redisIndexing } from "./values.js";

/** A stem is a term like any other, which this mark keeps apart from the words. */
export const STEM_MARK = "+";

/** Stands between the words of two values, and in the list of stems for a word that has none. */
export const BLANK = "";

const SMALLEST_COLLECTED_TRIE = 10_000;

/** One TEXT field: its words, and position for position their stems. */
export class Words implements FieldIndex {
  readonly words: FieldTerms;
  readonly stems: FieldTerms;
  /** What an occurrence adds to the frequency of a word, and of its stem. */
  readonly wordWeight: number;
  readonly stemWeight: number;
  /** The words of its suffix trie. One stays there after it has left the field, until garbage is collected. */
  readonly trie = new Set<Bytes>();
  private trieLimit = SMALLEST_COLLECTED_TRIE;

  constructor(
    readonly field: RedisTextField,
    private readonly text: TextIndex,
    private readonly stemmerOf: (doc: number) => Stemmer,
  ) {
    this.words = text.addField();
    this.stems = text.addField();
    this.wordWeight = Math.max(1, Math.floor(field.weight));
    this.stemWeight = Math.max(1, Math.floor(field.weight / 5));
  }

  write(doc: number, _value: Bytes, items: readonly Bytes[] = []): undefined {
    if (!this.field.searchable) return;
    const { text } = this;
    const words = items.flatMap((item, at) => (at > 0 ? [BLANK] : []).concat(text.analyzer.words(item)));
    text.write(this.words, doc, words);
    if (this.field.suffixTrie) this.addToTrie(doc);
    if (!this.field.stemmed) return;
    const stemOf = this.stemmerOf(doc);
    const stems = words.map((word) => {
      const stem = stemOf(word);
      return stem === word ? BLANK : STEM_MARK + stem;
    });
    text.write(this.stems, doc, stems);
  }

  remove(doc: number): void {
    this.text.remove(this.words, doc);
    this.text.remove(this.stems, doc);
  }

  purge(doc: number): void {
    this.text.purge(this.words, doc);
    this.text.purge(this.stems, doc);
  }

  private addToTrie(doc: number): void {
    const { text, trie, words } = this;
    for (const id of words.contents.view(doc)) trie.add(text.termOf(id));
    if (trie.size < this.trieLimit) return;
    for (const word of trie) if (text.idOf(word) === undefined) trie.delete(word);
    this.trieLimit = Math.max(SMALLEST_COLLECTED_TRIE, 2 * trie.size);
  }
}

export class Tags extends TagIndex {
  constructor(private readonly field: RedisTagField) {
    super((value) => redisIndexing.splitTags(value, field));
  }

  override write(doc: number, _value: Bytes, items: readonly Bytes[] = []): undefined {
    this.tags.write(
      this.terms,
      doc,
      items.flatMap((item) => redisIndexing.splitTags(item, this.field)),
    );
  }
}

/** A document's first number is the one that it is sorted and loaded by. */
export class Numbers extends NumericIndex {
  private readonly further = new Map<number, readonly number[]>();

  constructor() {
    super((text) => redisIndexing.parseNumber(text));
  }

  override write(doc: number, _value: Bytes, items: readonly Bytes[] = []): Rejection | undefined {
    if (items.length === 0) return "not-a-number";
    const rejection = super.write(doc, items[0]);
    if (rejection || items.length === 1) return rejection;
    const further = [...new Set(items.map(Number))].slice(1);
    for (const number of further) this.ordered.insert(number, doc);
    this.further.set(doc, further);
    return undefined;
  }

  override purge(doc: number): void {
    super.purge(doc);
    for (const number of this.further.get(doc) ?? []) this.ordered.remove(number, doc);
    this.further.delete(doc);
  }

  hasWithin(doc: number, { min, max, excludesMin, excludesMax }: Range): boolean {
    const isWithin = (value: number): boolean =>
      (excludesMin ? value > min : value >= min) && (excludesMax ? value < max : value <= max);
    return isWithin(this.valueOf(doc)) || this.further.get(doc)?.some(isWithin) === true;
  }
}

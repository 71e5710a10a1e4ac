import type { Bytes } from "../../../base/bytes.js";
import { IntColumn } from "../../../base/int-lists.js";
import { segmentWords } from "../../../search/analysis/segmenter.js";
import type { FieldIndex } from "../../../search/field-index.js";
import type { FieldTerms } from "../../../search/term-index.js";
import type { TextIndex } from "../../../search/text/text-index.js";
import type { RedisTextField } from "../schema.js";
import { type Forms, isWord, NO_STEM, STEM_MARK } from "./forms.js";

/** One TEXT field: its words, each followed by the further terms that stand at its position. */
export class Words implements FieldIndex {
  readonly terms: FieldTerms;
  /** Its bit in a set of the index's TEXT fields. */
  readonly bit: number;
  /** What an occurrence adds to the frequency of a word, and of a stem. */
  private readonly wordWeight: number;
  private readonly stemWeight: number;
  /** By document: how many words it has, how many positions they take up, and the first of those. */
  private readonly counts = new IntColumn();
  private readonly extents = new IntColumn();
  private readonly starts = new IntColumn();

  constructor(
    readonly field: RedisTextField,
    private readonly text: TextIndex,
    private readonly forms: Forms,
    /** The TEXT field before it. */
    private readonly previous: Words | undefined,
  ) {
    this.bit = 1 << text.fields.length;
    this.terms = text.addField();
    this.wordWeight = Math.max(1, Math.floor(field.weight));
    this.stemWeight = Math.max(1, Math.floor(field.weight / 5));
  }

  weightOf(term: Bytes): number {
    return term[0] === STEM_MARK ? this.stemWeight : this.wordWeight;
  }

  /** Its share of the document's length. */
  lengthOf(doc: number): number {
    return this.counts.get(doc) * this.wordWeight;
  }

  /** Positions run on from one field into the next, so a phrase can span two. */
  startOf(doc: number): number {
    let start = 0;
    for (let before = this.previous; before; before = before.previous) start += before.extents.get(doc);
    return start;
  }

  /** Whether the fields before it have changed in length since it was written. */
  hasMoved(doc: number): boolean {
    return this.starts.get(doc) !== this.startOf(doc);
  }

  /** The position of each of the document's terms, but for the gaps between several values. */
  positionsIn(doc: number): number[] {
    let position = this.startOf(doc) - 1;
    return Array.from(this.terms.contents.view(doc), (id) => (position += Number(isWord(this.text.termOf(id)))));
  }

  write(doc: number, _value: Bytes, items: readonly Bytes[] = []): undefined {
    const { field, text, forms } = this;
    if (!field.searchable) return;
    const ids: number[] = [];
    const positions: number[] = [];
    const start = this.startOf(doc);
    const { hasSynonyms } = forms;
    let position = start;
    let count = 0;
    for (let nth = 0; nth < items.length; nth++) {
      if (nth > 0) position += forms.valueGap - 1;
      const words = this.wordsOf(items[nth]);
      // An empty value takes up a position, even where it is not indexed.
      if (items[nth] === "" && !field.indexesEmpty) position++;
      const stems = field.stemmed ? forms.stemsOf(words) : undefined;
      let sound: Bytes | undefined;
      for (let at = 0; at < words.length; at++, position++) {
        ids.push(words[at]);
        if (stems && stems[at] !== NO_STEM) ids.push(stems[at]);
        if (hasSynonyms) forms.addSynonyms(text.termOf(words[at]), ids);
        if (field.phonetic) sound = forms.addSound(text.termOf(words[at]), ids, sound);
        while (positions.length < ids.length) positions.push(position);
      }
      count += words.length;
    }
    text.writeIds(this.terms, doc, ids, positions);
    this.counts.set(doc, count);
    this.extents.set(doc, position - start);
    this.starts.set(doc, start);
  }

  remove(doc: number): void {
    this.text.remove(this.terms, doc);
  }

  purge(doc: number): void {
    this.text.purge(this.terms, doc);
    this.counts.set(doc, 0);
    this.extents.set(doc, 0);
  }

  private wordsOf(value: Bytes): number[] {
    const { text } = this;
    if (value === "" && this.field.indexesEmpty) return [text.enter("")];
    if (!this.forms.segments) return text.reader.idsOf(value);
    return text.enterAll(segmentWords(value).filter((word) => !text.analyzer.isStopWord(word)));
  }
}

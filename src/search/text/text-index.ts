import { type Bytes, looksLikeUtf8, toBuffer } from "../../base/bytes.js";
import { RadixTree } from "../../base/radix-tree.js";
import type { Analyzer } from "../analysis/analyzer.js";
import type { FieldIndex, Rejection } from "../field-index.js";
import type { TextField } from "../schema.js";
import { type FieldTerms, TermIndex } from "../term-index.js";
import { StemTable } from "./stem-table.js";
import { WordReader } from "./word-reader.js";

const LONGEST_REVERSED_BY_CHARACTER = 12;

export function reversed(word: Bytes): Bytes {
  if (word.length > LONGEST_REVERSED_BY_CHARACTER) return toBuffer(word).reverse().toString("latin1");
  let backwards = "";
  for (let at = word.length - 1; at >= 0; at--) backwards += word[at];
  return backwards;
}

/** The words of all TEXT fields of an index, found by themselves, their stems, beginnings or endings. */
export class TextIndex extends TermIndex {
  readonly reader: WordReader;
  private readonly stemTable: StemTable;
  private readonly reversedTree: RadixTree<number> | undefined;

  constructor(
    readonly analyzer: Analyzer,
    fields: readonly TextField[],
    minStemSize: number,
  ) {
    super();
    this.reader = new WordReader(analyzer, this);
    this.stemTable = new StemTable(this, analyzer.stem, minStemSize);
    this.reversedTree = fields.some((field) => field.suffixTree) ? new RadixTree() : undefined;
  }

  get stems(): StemTable {
    this.plant();
    return this.stemTable;
  }

  /** The same word ids as `tree`, and so the same postings, under the reversed words. */
  get suffixTree(): RadixTree<number> | undefined {
    this.plant();
    return this.reversedTree;
  }

  /** The first `limit` in the order of their reversed bytes. */
  withSuffix(suffix: Bytes, limit: number): number[] {
    return this.gather(limit, (visit) => this.suffixTree?.visitPrefix(reversed(suffix), visit));
  }

  protected override added(word: Bytes, id: number): void {
    super.added(word, id);
    this.reversedTree?.set(reversed(word), id);
    this.stemTable.changed();
  }

  protected override dropped(word: Bytes, id: number): void {
    super.dropped(word, id);
    this.reader.forget(word);
    this.suffixTree?.delete(reversed(word));
    this.stemTable.changed();
  }
}

/** One TEXT field's share of the text index. */
export class TextFieldIndex implements FieldIndex {
  readonly terms: FieldTerms;

  constructor(private readonly text: TextIndex) {
    this.terms = text.addField();
  }

  write(doc: number, value: Bytes): Rejection | undefined {
    if (!looksLikeUtf8(value)) return "not-utf8";
    this.text.writeIds(this.terms, doc, this.text.reader.idsOf(value));
    return undefined;
  }

  remove(doc: number): void {
    this.text.remove(this.terms, doc);
  }

  purge(doc: number): void {
    this.text.purge(this.terms, doc);
  }
}

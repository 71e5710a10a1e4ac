import type { Bytes } from "../../base/bytes.js";
import type { FieldIndex, Rejection } from "../field-index.js";
import { TermIndex } from "../term-index.js";

/** One TAG field. */
export class TagIndex implements FieldIndex {
  readonly tags = new TermIndex();
  readonly terms = this.tags.addField();

  /** `split` gives a value's tags as they are stored, and so as queries must spell them. */
  constructor(private readonly split: (value: Bytes) => Bytes[]) {}

  write(doc: number, value: Bytes, items?: readonly Bytes[]): Rejection | undefined {
    const tags = this.split(value);
    if (tags.length === 0) return "no-tags";
    this.store(doc, items ?? tags);
    return undefined;
  }

  tagsOf(doc: number): Bytes[] {
    return Array.from(this.terms.contents.view(doc), (id) => this.tags.termOf(id));
  }

  /** Grouping and sorting by tag then read a few strings that are in the cache, and not one for each document. */
  sharedCopy(doc: number, value: Bytes): Bytes | undefined {
    const { items, start, end } = this.terms.contents.run(doc);
    const first = end > start ? this.tags.termOf(items[start]) : undefined;
    return first === value ? first : undefined;
  }

  remove(doc: number): void {
    this.tags.remove(this.terms, doc);
  }

  purge(doc: number): void {
    this.tags.purge(this.terms, doc);
  }

  /** A tag counts once, however often it is given. */
  protected store(doc: number, tags: readonly Bytes[]): void {
    this.tags.write(this.terms, doc, tags.length > 1 ? [...new Set(tags)] : tags);
  }
}

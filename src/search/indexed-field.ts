import { type Bytes, isShared } from "../base/bytes.js";
import type { FieldIndex, Rejection } from "./field-index.js";
import type { ValueReader } from "./indexing-rules.js";
import type { Field } from "./schema.js";

/** A field of a live index: how to read it from a key, what was indexed last, and the structure that holds it. */
export class IndexedField<Definition extends Field = Field, Index extends FieldIndex = FieldIndex> {
  /** How many documents have a value in it. */
  size = 0;
  /** By document. A hash shares its longer strings with this list, so they cost only the references. */
  private readonly values: (Bytes | undefined)[] = [];

  constructor(
    readonly definition: Definition,
    readonly read: ValueReader,
    readonly index: Index,
  ) {}

  /** The size of all values together. */
  get bytes(): number {
    return this.values.reduce((sum, value) => sum + (value?.length ?? 0), 0);
  }

  /** The text that was indexed; undefined if the document has none, or one that was rejected. */
  valueOf(doc: number): Bytes | undefined {
    return this.values[doc];
  }

  /** Whether this is what was indexed. If so it takes the place of the old slice, which would keep a replaced hash alive. */
  confirm(doc: number, value: Bytes | undefined): boolean {
    if (value !== (doc < this.values.length ? this.values[doc] : undefined)) return false;
    if (value !== undefined && isShared(value)) this.values[doc] = this.index.sharedCopy?.(doc, value) ?? value;
    return true;
  }

  update(doc: number, value: Bytes | undefined, items?: readonly Bytes[]): Rejection | undefined {
    const rejection = value === undefined ? undefined : this.index.write(doc, value, items);
    if (value === undefined || rejection) {
      this.remove(doc);
      this.index.purge?.(doc);
      return rejection;
    }
    while (this.values.length <= doc) this.values.push(undefined);
    if (this.values[doc] === undefined) this.size++;
    this.values[doc] = this.index.sharedCopy?.(doc, value) ?? value;
    return undefined;
  }

  remove(doc: number): void {
    if (this.values[doc] === undefined) return;
    this.index.remove?.(doc);
    this.values[doc] = undefined;
    this.size--;
  }
}

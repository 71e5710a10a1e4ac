import type { Bytes } from "../base/bytes.js";
import { IntColumn } from "../base/int-lists.js";
import { Hash } from "../keyspace/hash.js";
import { findValue, itemAt } from "../base/packed-list.js";
import type { Document } from "./documents.js";
import type { FieldIndex, Rejection } from "./field-index.js";
import type { ValueReader } from "./indexing-rules.js";
import type { Field } from "./schema.js";

/** No item of a packed list has this offset. */
const WHOLE = 0;

/** A field of a live index: how to read it from a key, what was indexed last, and the structure that holds it. */
export class IndexedField<Definition extends Field = Field, Index extends FieldIndex = FieldIndex> {
  /** How many documents have a value in it. */
  size = 0;
  /**
   * By document: the packed hash that its value was read from, with the value's offset in it, or else the value itself.
   * A string for each value would be two in five of the objects that the garbage collector has to visit.
   */
  private readonly sources: (Bytes | undefined)[] = [];
  private readonly offsets = new IntColumn();

  constructor(
    readonly definition: Definition,
    readonly read: ValueReader,
    readonly index: Index,
  ) {}

  get isInUse(): boolean {
    return this.sources.length > 0;
  }

  has(doc: number): boolean {
    return doc < this.sources.length && this.sources[doc] !== undefined;
  }

  /** The text that was indexed; undefined if the document has none, or one that was rejected. */
  valueOf(doc: number): Bytes | undefined {
    const source = doc < this.sources.length ? this.sources[doc] : undefined;
    const offset = this.offsets.get(doc);
    return source === undefined || offset === WHOLE ? source : itemAt(source, offset);
  }

  /** Whether the document's value is what was indexed. If so, lets go of the former state of the document. */
  confirm(doc: number, document: Document, value: Bytes | undefined): boolean {
    if (value !== this.valueOf(doc)) return false;
    if (value !== undefined) this.keep(doc, document, value);
    return true;
  }

  update(doc: number, document: Document, value: Bytes | undefined, items?: readonly Bytes[]): Rejection | undefined {
    const rejection = value === undefined ? undefined : this.index.write(doc, value, items);
    if (value === undefined || rejection) {
      this.remove(doc);
      this.index.purge?.(doc);
      return rejection;
    }
    if (!this.has(doc)) this.size++;
    while (this.sources.length <= doc) this.sources.push(undefined);
    this.keep(doc, document, value);
    return undefined;
  }

  remove(doc: number): void {
    if (!this.has(doc)) return;
    this.index.remove?.(doc);
    this.sources[doc] = undefined;
    this.size--;
  }

  private keep(doc: number, document: Document, value: Bytes): void {
    const shared = this.index.sharedCopy?.(doc, value);
    const packed = shared === undefined && document instanceof Hash ? document.packed : undefined;
    this.sources[doc] = shared ?? packed ?? value;
    this.offsets.set(doc, packed === undefined ? WHOLE : findValue(packed, this.definition.identifier));
  }
}

import type { Bytes } from "../base/bytes.js";
import { prefetchTexts } from "../base/int-lists.js";
import { StringTable } from "../base/string-table.js";
import { Hash } from "../keyspace/hash.js";
import type { JsonDocument } from "../keyspace/json-document.js";

export type Document = Hash | JsonDocument;

/**
 * The keys of one index, each under a small integer id that it keeps until it leaves.
 *
 * Taking an id out of the postings is the costly part of a deletion, so it is put off: the id is retired, queries
 * pass over it, and it is purged when a new key needs it or when the retired outnumber the living.
 */
export class Documents {
  private readonly keys: Bytes[] = [];
  private readonly ids = new StringTable(this.keys);
  private readonly values: (Document | undefined)[] = [];
  private readonly retired: number[] = [];
  private readonly free: number[] = [];

  constructor(private readonly purge: (doc: number) => void) {}

  get size(): number {
    return this.keys.length - this.retired.length - this.free.length;
  }

  /** All ids are below this. */
  get idLimit(): number {
    return this.keys.length;
  }

  idOf(key: Bytes): number | undefined {
    return this.ids.positionOf(key);
  }

  isLive(doc: number): boolean {
    return this.values[doc] !== undefined;
  }

  keyOf(doc: number): Bytes {
    return this.keys[doc];
  }

  /** For a page of hits, which is about to be written. */
  keysOf(docs: readonly number[]): Bytes[] {
    const keys = docs.map((doc) => this.keys[doc]);
    prefetchTexts(keys);
    return keys;
  }

  /** For a page of hits that are about to be read. With a loop for each step, their waits for memory overlap. */
  prefetch(docs: readonly number[]): void {
    const documents = docs.map((doc) => this.values[doc]);
    prefetchTexts(documents.map((document) => (document instanceof Hash && document.packed) || ""));
  }

  /** The id must be live. */
  valueOf(doc: number): Document {
    return this.values[doc] as Document;
  }

  /** Returns the key's id, a new one if it had none. */
  set(key: Bytes, value: Document): number {
    let doc = this.ids.positionOf(key);
    if (doc === undefined) {
      if (this.free.length === 0 && this.retired.length > 0) this.purgeOne();
      doc = this.free.pop() ?? this.keys.length;
      this.keys[doc] = key;
      this.ids.add(doc);
    }
    this.values[doc] = value;
    return doc;
  }

  /** Leaves the key's document alive for good, but lets the key have another. */
  disown(key: Bytes): void {
    this.ids.remove(key);
  }

  retire(doc: number): void {
    this.ids.remove(this.keys[doc]);
    this.keys[doc] = "";
    this.values[doc] = undefined;
    this.retired.push(doc);
    while (this.retired.length > this.size) this.purgeOne();
  }

  private purgeOne(): void {
    const doc = this.retired.pop() as number;
    this.purge(doc);
    this.free.push(doc);
  }
}

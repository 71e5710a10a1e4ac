import type { Bytes } from "../../../base/bytes.js";
import type { Database } from "../../../keyspace/database.js";
import { Hash } from "../../../keyspace/hash.js";
import type { Value } from "../../../keyspace/value.js";
import { slotOf } from "../../../protocol/slots.js";
import type { TokenizerChoice } from "../../../search/analysis/tokenizer.js";
import type { Document } from "../../../search/documents.js";
import type { IndexedField } from "../../../search/indexed-field.js";
import { type Schema, vectorBytes } from "../../../search/schema.js";
import { type IndexHost, SearchIndex } from "../../../search/search-index.js";
import { TagIndex } from "../../../search/tag/tag-index.js";
import { numbersOfJson } from "../../../search/vector/json-vector.js";
import { copied } from "../../defect.js";
import type { SearchModule } from "../../module.js";
import { flushKeepsIndex } from "../defects/flush-keeps-index.js";
import { staleHitAfterOverwrite } from "../defects/stale-hit-after-overwrite.js";
import { tagLostOnCaseChange } from "../defects/tag-lost-on-case-change.js";
import { NEXT_RELEASE, type Release } from "../releases.js";
import type { Ghost } from "./ghost.js";
import { reviewValue } from "./review.js";
import { Rolls } from "./rolls.js";

/** As JSON writes one. It spares most vectors a second parsing. */
const LIST_OF_NUMBERS = /^\[?(?:-?\d+(?:\.\d+)?(?:e[+-]?\d+)?(?:,|\]?$))+$/i;

/** An index as Valkey Search keeps it: a value that does not fit leaves its field out, and the rest of the key in. */
export class ValkeyIndex extends SearchIndex {
  /** By document. There are none unless defects are copied. */
  readonly ghosts = new Map<number, Ghost>();
  /** In a cluster each node counts its own. */
  readonly failuresBySlot = new Map<number, number>();
  /** The bytes of the deleted vectors that a real HNSW graph would still hold. */
  reclaimable = 0;
  readonly rolls: Rolls | undefined;
  /** What a ghost that is shown empty held before. */
  private readonly emptied = new WeakMap<Document, Document>();
  /** Whether the key that is being written has a number or a vector that does not fit. */
  private isMalformed = false;

  constructor(
    readonly release: Release,
    schema: Schema,
    tokenizer: TokenizerChoice,
    db: Database,
    protected override readonly host: IndexHost & Pick<SearchModule, "limits" | "count">,
  ) {
    super(schema, tokenizer, db, host);
    this.rolls = release.countsAllKeys ? undefined : new Rolls(this.fields);
  }

  override update(key: Bytes, value: Value | undefined): void {
    if (key === "") return;
    const doc = value === undefined || this.takes(value) ? undefined : this.documents.idOf(key);
    const ghost = doc !== undefined && copied(staleHitAfterOverwrite, { schema: this.schema, key }, this.host);
    if (!ghost) return super.update(key, value);
    this.ghosts.set(doc, ghost);
    if (ghost !== "shown-empty") return;
    const empty = new Hash();
    this.emptied.set(empty, this.indexedAs(doc));
    this.documents.set(key, empty);
  }

  override outlivesFlush(ofAll: boolean): boolean {
    const ghost = copied(flushKeepsIndex, { schema: this.schema, db: this.db.index, ofAll }, this.host);
    if (ghost) for (const doc of this.liveDocuments()) this.ghosts.set(doc, ghost);
    return ghost !== undefined;
  }

  /** A node that is flushed starts its part of the index afresh. */
  override flushingSlots(isFlushed: (slot: number) => boolean): void {
    for (const [slot, count] of this.failuresBySlot)
      if (isFlushed(slot) && this.failuresBySlot.delete(slot)) this.failures -= count;
  }

  *liveDocuments(): Generator<number> {
    for (let doc = 0; doc < this.documents.idLimit; doc++) if (this.documents.isLive(doc)) yield doc;
  }

  /** The size of a field's values, whether or not they fit it. */
  bytesIn(field: IndexedField, docs: Iterable<number>): number {
    const isList = field.definition.type === "VECTOR" && this.schema.keyType === "JSON";
    let bytes = 0;
    for (const doc of docs) {
      const value = field.read(this.indexedAs(doc));
      if (value === undefined || this.passesOver(field, value)) continue;
      bytes += isList ? Float32Array.BYTES_PER_ELEMENT * numbersOfJson(value).length : value.length;
    }
    return bytes;
  }

  protected override remove(doc: number): void {
    this.ghosts.delete(doc);
    this.rolls?.strike(doc);
    for (const field of this.fields) {
      const { definition } = field;
      if (definition.type === "VECTOR" && definition.vector.algorithm === "HNSW" && field.has(doc))
        this.reclaimable += vectorBytes(definition);
    }
    super.remove(doc);
  }

  protected override ingest(key: Bytes, document: Document): void {
    const isUnread = (field: IndexedField): boolean =>
      field.definition.type === "VECTOR" && this.passesOver(field, field.read(document));
    if (this.schema.keyType === "JSON" && this.fields.every(isUnread)) {
      // The key does not enter the index, but stays if it is there.
      if (this.documents.idOf(key) !== undefined) this.documents.set(key, document);
      return this.reviewUnread(key, document);
    }
    super.ingest(key, document);
    if (this.ghosts.size > 0) this.ghosts.delete(this.documents.idOf(key) as number);
    if (this.isMalformed) this.settleMalformed(key);
  }

  protected override write(field: IndexedField, doc: number, document: Document, value: Bytes | undefined): void {
    const key = this.documents.keyOf(doc);
    if (this.passesOver(field, value)) return this.reviewUnread(key, document, field);
    const isChange = field.has(doc);
    const rejection = field.update(doc, document, value, isChange ? this.tagsAfter(field, doc, value) : undefined);
    this.rolls?.note(field, doc, isChange, rejection !== undefined);
    if (rejection === "not-a-number" || rejection === "not-a-vector") this.isMalformed = true;
    // The module counts a rejected value only where none was indexed before.
    if (rejection && !isChange) this.countFailure(key);
    reviewValue(this.host.warn, { schema: this.schema, field: field.definition, key, document, rejection });
  }

  /** From the next release on, the whole key is left out. Until then the module counts how often it would be. */
  private settleMalformed(key: Bytes): void {
    this.isMalformed = false;
    if (this.host.limits["emulate-release"] >= NEXT_RELEASE) this.remove(this.documents.idOf(key) as number);
    else this.host.count("compatibility-invalid_data_drops_key");
  }

  private indexedAs(doc: number): Document {
    const document = this.documents.valueOf(doc);
    return this.emptied.get(document) ?? document;
  }

  private countFailure(key: Bytes): void {
    const slot = slotOf(key);
    this.failures++;
    this.failuresBySlot.set(slot, (this.failuresBySlot.get(slot) ?? 0) + 1);
  }

  /** A JSON vector with an item that is no number counts as no write at all: an earlier vector stays in the index. */
  private passesOver({ definition }: IndexedField, value: Bytes | undefined): boolean {
    if (definition.type !== "VECTOR" || this.schema.keyType !== "JSON" || value === undefined) return false;
    return !LIST_OF_NUMBERS.test(value) && numbersOfJson(value).includes(undefined);
  }

  private reviewUnread(key: Bytes, document: Document, { definition: field } = this.fields[0]): void {
    reviewValue(this.host.warn, { schema: this.schema, field, key, document, rejection: "not-a-vector" });
  }

  /** Undefined where they are simply the tags of the new value. */
  private tagsAfter(field: IndexedField, doc: number, after: Bytes | undefined): readonly Bytes[] | undefined {
    const { definition, index } = field;
    if (definition.type !== "TAG" || !(index instanceof TagIndex) || after === undefined) return undefined;
    const [key, before] = [this.documents.keyOf(doc), field.valueOf(doc) ?? ""];
    return copied(
      tagLostOnCaseChange,
      { key, before, after, field: definition, indexed: index.tagsOf(doc) },
      this.host,
    );
  }
}

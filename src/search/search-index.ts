import type { Bytes } from "../base/bytes.js";
import { ReadWriteLock } from "../base/lock.js";
import type { Database } from "../keyspace/database.js";
import { Hash } from "../keyspace/hash.js";
import { JsonDocument } from "../keyspace/json/document.js";
import type { Value } from "../keyspace/value.js";
import { Analyzer } from "./analysis/analyzer.js";
import type { TokenizerChoice, TokenizerRegistry } from "./analysis/tokenizer.js";
import { type Document, Documents } from "./documents.js";
import type { FieldIndex } from "./field-index.js";
import { IndexedField } from "./indexed-field.js";
import type { IndexingRules, ValueReader } from "./indexing-rules.js";
import { NumericIndex } from "./numeric/numeric-index.js";
import type { Field, Schema, TextField } from "./schema.js";
import { TagIndex } from "./tag/tag-index.js";
import { TextFieldIndex, TextIndex } from "./text/text-index.js";
import { VectorFieldIndex } from "./vector/field.js";
import { blobOfJson } from "./vector/json-vector.js";
import type { Warn } from "./warnings.js";

interface IndexTypes {
  TEXT: TextFieldIndex;
  TAG: TagIndex;
  NUMERIC: NumericIndex;
  VECTOR: VectorFieldIndex;
}

/** What an index takes from the module that it lives in. */
export interface IndexHost {
  readonly rules: IndexingRules;
  readonly tokenizers: TokenizerRegistry;
  readonly warn: Warn;
}

/** One index: keeps the structures of its fields in step with the keys under its prefixes. */
export class SearchIndex {
  readonly documents = new Documents((doc) => {
    for (const field of this.fields) field.index.purge?.(doc);
  });
  readonly textFields: readonly TextField[];
  readonly text: TextIndex;
  readonly fields: readonly IndexedField[];
  /** Keeps writers out while a query that has paused is under way. */
  readonly lock = new ReadWriteLock();
  /** How many values have been rejected. */
  failures = 0;
  private readonly byAlias: ReadonlyMap<Bytes, IndexedField>;
  private readonly documentType: typeof Hash | typeof JsonDocument;

  constructor(
    readonly schema: Schema,
    readonly tokenizer: TokenizerChoice,
    readonly db: Database,
    private readonly host: IndexHost,
  ) {
    const analyzer = new Analyzer(host.tokenizers.named(tokenizer.name), tokenizer.version, schema.text);
    this.documentType = schema.keyType === "HASH" ? Hash : JsonDocument;
    this.textFields = schema.fields.filter((field) => field.type === "TEXT");
    this.text = new TextIndex(analyzer, this.textFields, schema.text.minStemSize);
    this.fields = schema.fields.map(
      (field) => new IndexedField(field, this.readerOf(field.identifier), this.createFieldIndex(field)),
    );
    this.byAlias = new Map(this.fields.map((field) => [field.definition.alias, field]));
  }

  field(alias: Bytes): IndexedField | undefined {
    return this.byAlias.get(alias);
  }

  /** The structure behind a field of this index's schema. */
  indexOf<F extends Field>(field: F): IndexTypes[F["type"]] {
    return this.byAlias.get(field.alias)?.index as IndexTypes[F["type"]];
  }

  /** Reads any field name or path from this index's documents, in the schema or not. */
  readerOf(identifier: Bytes): ValueReader {
    return this.host.rules.readerOf(this.schema.keyType, identifier);
  }

  covers(key: Bytes): boolean {
    for (const prefix of this.schema.prefixes) if (key.startsWith(prefix)) return true;
    return false;
  }

  /** Takes note of what a covered key holds now. */
  update(key: Bytes, value: Value | undefined): void {
    if (value instanceof this.documentType) return this.ingest(key, value);
    const doc = this.documents.idOf(key);
    if (doc === undefined) return;
    for (const field of this.fields) field.remove(doc);
    this.documents.retire(doc);
    if (value !== undefined) this.host.rules.reviewOverwrite(this.host.warn, this.schema, key);
  }

  /** Only the fields whose text differs from what was indexed are touched. */
  private ingest(key: Bytes, document: Document): void {
    const { schema, host } = this;
    const doc = this.documents.set(key, document);
    for (const field of this.fields) {
      const value = field.read(document);
      if (value === field.valueOf(doc)) continue;
      const rejection = field.update(doc, value);
      if (rejection) this.failures++;
      host.rules.reviewValue(host.warn, { schema, field: field.definition, key, document, rejection });
    }
  }

  private createFieldIndex(field: Field): FieldIndex {
    const { rules } = this.host;
    switch (field.type) {
      case "TEXT":
        return new TextFieldIndex(this.text);
      case "TAG":
        return new TagIndex((value) => rules.splitTags(value, field));
      case "NUMERIC":
        return new NumericIndex((text) => rules.parseNumber(text));
      case "VECTOR":
        return new VectorFieldIndex(field, (value) =>
          this.schema.keyType === "JSON" ? blobOfJson(value, field.vector) : value,
        );
    }
  }
}

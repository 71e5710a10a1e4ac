import type { Bytes } from "../base/bytes.js";
import { ReadWriteLock } from "../base/lock.js";
import type { Database } from "../keyspace/database.js";
import { Hash } from "../keyspace/hash.js";
import { JsonDocument } from "../keyspace/json-document.js";
import type { Value } from "../keyspace/value.js";
import { Analyzer } from "./analysis/analyzer.js";
import type { TokenizerChoice, TokenizerRegistry } from "./analysis/tokenizer.js";
import { type Document, Documents } from "./documents.js";
import type { FieldIndex } from "./field-index.js";
import { GeoIndex } from "./geo/geo-index.js";
import { IndexedField } from "./indexed-field.js";
import type { IndexingRules, ValueReader } from "./indexing-rules.js";
import { NumericIndex } from "./numeric/numeric-index.js";
import type { Field, Schema, TextField } from "./schema.js";
import { ShapeIndex } from "./shape/shape-index.js";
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
  GEO: GeoIndex;
  GEOSHAPE: ShapeIndex;
}

/** What an index takes from the module that it lives in. */
export interface IndexHost {
  readonly rules: IndexingRules;
  readonly tokenizers: TokenizerRegistry;
  readonly warn: Warn;
  readonly copiesDefects: boolean;
}

const textFieldsOf = ({ fields }: Schema): TextField[] => fields.filter((field) => field.type === "TEXT");

/** One index: keeps the structures of its fields in step with the keys under its prefixes. */
export class SearchIndex<Definition extends Schema = Schema> {
  readonly documents = new Documents((doc) => {
    for (const field of this.fields) field.index.purge?.(doc);
  });
  textFields: readonly TextField[] = [];
  readonly text: TextIndex;
  fields: readonly IndexedField[] = [];
  /** Keeps writers out while a query that has paused is under way. */
  readonly lock = new ReadWriteLock();
  /** How many values have been rejected. */
  failures = 0;
  private readonly byAlias = new Map<Bytes, IndexedField>();
  private readonly documentType: typeof Hash | typeof JsonDocument;

  constructor(
    public schema: Definition,
    readonly tokenizer: TokenizerChoice,
    readonly db: Database,
    protected readonly host: IndexHost,
  ) {
    const analyzer = new Analyzer(host.tokenizers.named(tokenizer.name), tokenizer.version, schema.text);
    this.documentType = schema.keyType === "HASH" ? Hash : JsonDocument;
    this.text = new TextIndex(analyzer, textFieldsOf(schema), schema.text.minStemSize);
    this.extend(schema);
  }

  /** Takes on a schema that has further fields after the present ones. They start empty. */
  extend(schema: Definition): void {
    const added = schema.fields
      .slice(this.fields.length)
      .map((field) => new IndexedField(field, this.readerOf(field.identifier), this.createFieldIndex(field)));
    for (const field of added) this.byAlias.set(field.definition.alias, field);
    this.schema = schema;
    this.fields = this.fields.concat(added);
    this.textFields = textFieldsOf(schema);
  }

  field(alias: Bytes): IndexedField | undefined {
    return this.byAlias.get(alias);
  }

  /** The structure behind a field of this index's schema. */
  indexOf<F extends Field>(field: F): IndexTypes[F["type"]] {
    return this.byAlias.get(field.alias)?.index as IndexTypes[F["type"]];
  }

  /** Whether any key has ever had a value in the field. */
  isInUse(field: Field): boolean {
    return this.byAlias.get(field.alias)?.isInUse === true;
  }

  /** Reads any field name or path from this index's documents, in the schema or not. */
  readerOf(identifier: Bytes): ValueReader {
    return this.host.rules.readerOf(this.schema.keyType, identifier);
  }

  covers(key: Bytes): boolean {
    for (const prefix of this.schema.prefixes) if (key.startsWith(prefix)) return true;
    return false;
  }

  /** `event` is named as in keyspace notifications. */
  keyChanged(key: Bytes, _event: string): void {
    this.update(key, this.db.peek(key));
  }

  /** Takes note of what a covered key holds now. */
  update(key: Bytes, value: Value | undefined): void {
    if (this.takes(value)) return this.ingest(key, value);
    const doc = this.documents.idOf(key);
    if (doc !== undefined) this.remove(doc);
  }

  /** Asked before its database is emptied, by itself or along with all others. */
  outlivesFlush(_ofAll: boolean): boolean {
    return false;
  }

  /** Told before one node of a cluster is emptied. */
  flushingSlots(_isFlushed: (slot: number) => boolean): void {}

  protected takes(value: Value | undefined): value is Document {
    return value instanceof this.documentType;
  }

  protected remove(doc: number): void {
    for (const field of this.fields) field.remove(doc);
    this.documents.retire(doc);
  }

  /** Only the fields whose text differs from what was indexed are touched. */
  protected ingest(key: Bytes, document: Document): void {
    const doc = this.documents.set(key, document);
    for (const field of this.fields) {
      const value = field.read(document);
      if (!field.confirm(doc, document, value)) this.write(field, doc, document, value);
    }
  }

  protected write(field: IndexedField, doc: number, document: Document, value: Bytes | undefined): void {
    if (field.update(doc, document, value)) this.failures++;
  }

  protected createFieldIndex(field: Field): FieldIndex {
    const { rules } = this.host;
    switch (field.type) {
      case "TEXT":
        return new TextFieldIndex(this.text);
      case "TAG":
        return new TagIndex((value) => rules.splitTags(value, field));
      case "NUMERIC":
        return new NumericIndex((text) => rules.parseNumber(text));
      case "GEO":
        return new GeoIndex();
      case "GEOSHAPE":
        return new ShapeIndex(field.surface);
      case "VECTOR":
        return new VectorFieldIndex(field, (value) =>
          this.schema.keyType === "JSON" ? blobOfJson(value, field.vector) : value,
        );
    }
  }
}

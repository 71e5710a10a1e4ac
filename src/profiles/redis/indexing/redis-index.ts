import type { Bytes } from "../../../base/bytes.js";
import { parseDouble } from "../../../base/numbers.js";
import type { Stemmer } from "../../../search/analysis/stemmers.js";
import type { Document } from "../../../search/documents.js";
import type { FieldIndex } from "../../../search/field-index.js";
import type { GeoIndex } from "../../../search/geo/geo-index.js";
import { SearchIndex } from "../../../search/search-index.js";
import type { Config } from "../config.js";
import { languageNamed, type RedisField, type RedisSchema, redisStemmer } from "../schema.js";
import { BLANK, Numbers, Tags, Words } from "./structures.js";
import { Synonyms } from "./synonyms.js";
import { type ItemsReader, itemsReader, Unfit } from "./values.js";
import { Vectors } from "./vectors.js";

interface Structures {
  TEXT: Words;
  TAG: Tags;
  NUMERIC: Numbers;
  VECTOR: Vectors;
  GEO: GeoIndex;
}

/** What is known of a document besides its fields. */
interface Facts {
  /** Rises with every write to the index. It is Redis's document id, and so breaks ties. */
  readonly serial: number;
  readonly score: number;
  readonly language: string;
  /** Its words, each counted with the weight of its field. */
  length: number;
  /** The INDEXMISSING fields that it lacks. A JSON null counts as a value. */
  missing?: RedisField[];
}

export interface Failure {
  readonly key: Bytes;
  readonly reason: Bytes;
  readonly count: number;
}

/** An index as Redis keeps it: a write indexes the whole key anew, and one unfit value leaves the whole key out. */
export class RedisIndex extends SearchIndex<RedisSchema> {
  readonly aliases = new Set<Bytes>();
  readonly synonyms = new Synonyms();
  /** By document. */
  readonly facts: Facts[] = [];
  lastSerial = 0;
  totalLength = 0;
  /** How many queries it has served in each dialect. */
  readonly uses = [0, 0, 0, 0];
  lastFailure: Failure | undefined;
  readonly lastFailures = new Map<RedisField, Failure>();
  private renamed: WeakRef<Document> | undefined;
  private readers: readonly ItemsReader[] = [];

  constructor(
    private readonly config: Config,
    ...index: ConstructorParameters<typeof SearchIndex<RedisSchema>>
  ) {
    super(...index);
  }

  readonly byAge = (a: number, b: number): number => this.facts[a].serial - this.facts[b].serial;

  /** In the order of the schema, which is the order of their words' positions. */
  get textStructures(): Words[] {
    return this.fields.map(({ index }) => index).filter((index) => index instanceof Words);
  }

  definitionOf(alias: Bytes): RedisField | undefined {
    return this.field(alias)?.definition as RedisField | undefined;
  }

  structureOf<F extends RedisField>(field: F): Structures[F["type"]] {
    return this.field(field.alias)?.index as Structures[F["type"]];
  }

  payloadOf(doc: number): Bytes | undefined {
    return this.read(this.schema.payloadField, this.documents.valueOf(doc));
  }

  stemmerOf(doc: number): Stemmer {
    const stem = redisStemmer(this.facts[doc].language);
    return (word) => (word.length < this.config.MINSTEMLEN ? word : stem(word));
  }

  /** Redis leaves a hit behind after MOVE, and after RENAME of one indexed key over another. */
  override keyChanged(key: Bytes, event: string): void {
    const doc = this.documents.idOf(key);
    if (doc !== undefined) {
      if (event === "move_from")
        return this.warnOfStaleHit(key, "MOVE; COPY it to the other database, and DEL it here");
      if (event === "rename_from") this.renamed = new WeakRef(this.documents.valueOf(doc));
      if (event === "rename_to" && this.db.peek(key) === this.renamed?.deref()) {
        this.documents.disown(key);
        this.warnOfStaleHit(key, "RENAME overwrites it; DEL it first");
      }
    }
    if (event !== "move_to") super.keyChanged(key, event);
  }

  protected override ingest(key: Bytes, document: Document): void {
    const items = this.schema.filter?.accepts(key, document) === false ? undefined : this.readItems(key, document);
    const former = this.documents.idOf(key);
    if (!items) return former === undefined ? undefined : this.remove(former);

    if (former !== undefined) this.totalLength -= this.facts[former].length;
    const doc = this.documents.set(key, document);
    const facts = (this.facts[doc] = this.factsOf(document));
    for (const [at, field] of this.fields.entries()) {
      const definition = this.schema.fields[at];
      if (definition.indexesMissing && !items[at]) (facts.missing ??= []).push(definition);
      const value = items[at] && (field.read(document) ?? "");
      if (value === undefined && !field.has(doc)) continue;
      // An unchanged vector keeps its place in the graph. The text of a JSON value shows only its first item.
      const isSame =
        this.schema.keyType === "HASH" && field.index instanceof Vectors && field.confirm(doc, document, value);
      if (!isSame) field.update(doc, document, value, items[at]);
    }
    const blank = this.text.idOf(BLANK);
    for (const { words, wordWeight } of this.textStructures)
      for (const id of words.contents.view(doc)) if (id !== blank) facts.length += wordWeight;
    this.totalLength += facts.length;
  }

  protected override remove(doc: number): void {
    this.totalLength -= this.facts[doc].length;
    super.remove(doc);
  }

  protected override createFieldIndex(field: RedisField): FieldIndex {
    switch (field.type) {
      case "TEXT":
        return new Words(field, this.text, (doc) => this.stemmerOf(doc));
      case "TAG":
        return new Tags(field);
      case "NUMERIC":
        return new Numbers();
      case "VECTOR":
        return new Vectors(field, (code, message) => this.host.warn(code, message));
      case "GEO":
        return super.createFieldIndex(field);
    }
  }

  /** By field; undefined if a value is unfit. */
  private readItems(key: Bytes, document: Document): (readonly Bytes[] | undefined)[] | undefined {
    const { name, keyType, fields } = this.schema;
    if (this.readers.length < fields.length) this.readers = fields.map((field) => itemsReader(keyType, field));
    const all = [];
    for (const [at, field] of fields.entries()) {
      const items = field.searchable || field.sortable ? this.readers[at](document) : undefined;
      if (items instanceof Unfit) {
        const { reason } = items;
        this.lastFailure = { key, reason, count: ++this.failures };
        this.lastFailures.set(field, { key, reason, count: (this.lastFailures.get(field)?.count ?? 0) + 1 });
        this.host.warn(
          "value-not-indexed",
          `Redis accepts the write to ${key} but leaves the whole key out of the index ${name}, ` +
            `because its ${field.identifier} does not fit a ${field.type} field; store a value that does.`,
        );
        return undefined;
      }
      all.push(items);
    }
    return all;
  }

  private warnOfStaleHit(key: Bytes, advice: string): void {
    const message = `Redis keeps the old ${key} in the results of ${this.schema.name} after ${advice}.`;
    this.host.warn("stale-hit-after-overwrite", message);
  }

  private factsOf(document: Document): Facts {
    const { schema } = this;
    const language = this.read(schema.languageField, document);
    return {
      serial: ++this.lastSerial,
      score: Math.fround(parseDouble(this.read(schema.scoreField, document) ?? "") ?? schema.score),
      language: (language && languageNamed(language)) || schema.text.language,
      length: 0,
    };
  }

  private read(identifier: Bytes | undefined, document: Document): Bytes | undefined {
    return identifier === undefined ? undefined : this.readerOf(identifier)(document);
  }
}

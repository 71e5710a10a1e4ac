import type { Bytes } from "../../../base/bytes.js";
import { IntColumn } from "../../../base/int-lists.js";

import type { Database } from "../../../keyspace/database.js";
import type { Stemmer } from "../../../search/analysis/stemmers.js";
import type { TokenizerChoice } from "../../../search/analysis/tokenizer.js";
import type { Document } from "../../../search/documents.js";
import type { FieldIndex } from "../../../search/field-index.js";
import type { GeoIndex } from "../../../search/geo/geo-index.js";
import type { IndexedField } from "../../../search/indexed-field.js";
import { type IndexHost, SearchIndex } from "../../../search/search-index.js";
import type { ShapeIndex } from "../../../search/shape/shape-index.js";
import { copied } from "../../defect.js";
import type { Config } from "../config.js";
import { writeUnheard } from "../defects.js";
import { languageNamed, redisStemmer } from "../languages.js";
import type { RedisField, RedisSchema } from "../schema.js";
import { Ages } from "./ages.js";
import { Census } from "./census.js";
import { Refusals } from "./failures.js";
import { Forms, isWord } from "./forms.js";
import { Garbage } from "./garbage.js";
import { History, LONGEST_HISTORY } from "./history.js";
import { Numbers, Tags } from "./structures.js";
import { Synonyms } from "./synonyms.js";
import { type ItemsReader, itemsReader, scoreIn, Unfit } from "./values.js";
import { Vectors } from "./vector-field.js";
import { Words } from "./words.js";
import { Hash } from "../../../keyspace/hash.js";

interface Structures {
  TEXT: Words;
  TAG: Tags;
  NUMERIC: Numbers;
  VECTOR: Vectors;
  GEO: GeoIndex;
  GEOSHAPE: ShapeIndex;
}

const MOVES = ["move_from", "rename_from", "rename_to"];
const UNHEARD = ["move_to", "persist", "hpersist"];
/** The only ways in which Redis notices that a key has come to hold another type. */
const REPLACING = ["set", "copy_to", "restore"];

/** An index as Redis keeps it: a write indexes the whole key anew, and one unfit value leaves the whole key out. */
export class RedisIndex extends SearchIndex<RedisSchema> {
  readonly aliases = new Set<Bytes>();
  readonly synonyms = new Synonyms();
  readonly ages = new Ages(this.documents);
  /** By document: its words, each counted with the weight of its field. */
  readonly lengths = new IntColumn();
  /** In the order of the schema, which is the order of their words' positions. */
  readonly textStructures: Words[] = [];
  readonly census = new Census(
    this.text,
    (nth, id) => this.textStructures[nth].field.suffixTrie && isWord(this.text.termOf(id)),
  );
  readonly garbage: Garbage;
  history: History | undefined = new History();
  /** How many queries it has served in each dialect. */
  readonly uses = [0, 0, 0, 0];
  /** How often it has been looked up, its creation included. */
  lookups = 0;
  /** When a TEMPORARY index goes, unless it is used before. */
  expiry = Infinity;
  readonly refusals = new Refusals(this, this.host);
  /** Whether a write is being indexed, and not a key that a scan has found. */
  private isWritten = false;
  /** Whether a key has ever left a hit behind. */
  hasStaleHits = false;
  /** The stale hits whose key was gone when they were to be loaded. Redis never tries again. */
  private readonly unloadable = new Set<number>();
  /** What RENAME last took out, and under which id. */
  private renamed: { readonly value: WeakRef<Document>; readonly doc: number } | undefined;
  private readers: readonly ItemsReader[] = [];
  /** By document, if there is a SCORE_FIELD. */
  private readonly scores: number[] = [];
  private readonly forms: Forms;
  private readonly censuses = [this.census];
  /** Of every document that was ever written: Redis takes none off again. */
  private totalLength = 0;
  /** For each INDEXMISSING field, the documents that lack it. A JSON null counts as a value. */
  private readonly lackers = new Map<RedisField, Set<number>>();
  /** For each field, the documents for which its text is not all that was indexed, as with a JSON array. */
  private readonly intricate: Set<number>[] = [];
  /** Documents up to this serial number were indexed with other synonyms. */
  private synonymsSince = 0;

  constructor(
    private readonly config: Config,
    schema: RedisSchema,
    tokenizer: TokenizerChoice,
    db: Database,
    host: IndexHost & { readonly keyspace: { readonly now: number } },
  ) {
    // The structures of the fields need what is set up here.
    super({ ...schema, fields: [] }, tokenizer, db, host);
    this.forms = new Forms(this.text, this.synonyms, config);
    this.garbage = new Garbage(this.documents, this.censuses, this.forms, config, host.keyspace, () =>
      this.history?.forgetGhosts(),
    );
    this.extend(schema);
  }

  readonly byAge = (a: number, b: number): number => this.ages.serials[a] - this.ages.serials[b];

  get averageLength(): number {
    return this.totalLength / this.documents.size;
  }

  scoreOf(doc: number): number {
    return Math.fround(this.scores.length > 0 ? this.scores[doc] : this.schema.score);
  }

  /** Whether the index holds of this field just what a reader of the keys would get. */
  holdsPlainly(field: IndexedField): boolean {
    return !this.intricate[this.fields.indexOf(field)]?.size;
  }

  /** Tells the documents for which the index holds of a field what their keys have now. */
  mirrorOf(field: IndexedField): (doc: number) => boolean {
    // Where defects are copied, some writes to JSON go unheard.
    if (this.hasStaleHits || this.host.copiesDefects) return () => false;
    const intricate = this.intricate.at(this.fields.indexOf(field));
    return intricate?.size ? (doc) => !intricate.has(doc) : () => true;
  }

  lacking(field: RedisField): ReadonlySet<number> {
    return this.lackers.get(field) ?? new Set();
  }

  addSynonyms(group: Bytes, words: Iterable<Bytes>): void {
    this.synonyms.add(group, words);
    this.synonymsSince = this.ages.lastSerial;
  }

  highestFrequencyIn(doc: number): number {
    const frequencies = new Map<number, number>();
    let highest = 0;
    for (const words of this.textStructures)
      for (const id of words.terms.contents.view(doc)) {
        const frequency = (frequencies.get(id) ?? 0) + words.weightOf(this.text.termOf(id));
        frequencies.set(id, frequency);
        highest = Math.max(highest, frequency);
      }
    return highest;
  }

  definitionOf(alias: Bytes): RedisField | undefined {
    return this.field(alias)?.definition as RedisField | undefined;
  }

  structureOf<F extends RedisField>(field: F): Structures[F["type"]] {
    return this.field(field.alias)?.index as Structures[F["type"]];
  }

  payloadOf(doc: number): Bytes | undefined {
    return this.schema.keyType === "JSON"
      ? undefined
      : this.read(this.schema.payloadField, this.documents.valueOf(doc));
  }

  stemmerOf(doc: number): Stemmer {
    const stem = redisStemmer(this.languageOf(this.documents.valueOf(doc)));
    return (word) => (word.length < this.config.MINSTEMLEN ? word : stem(word));
  }

  /** Tries to open the key of a hit. */
  failsToLoad(hit: number): boolean {
    if (this.hasStaleHits && !this.takes(this.db.peek(this.documents.keyOf(hit)))) this.unloadable.add(hit);
    return this.unloadable.has(hit);
  }

  /** Why it would leave a key out. Asking is no failure. */
  objectionTo(key: Bytes, document: Document): Bytes | undefined {
    const { filter, fields, keyType } = this.schema;
    if (filter?.accepts(key, document) === false) return "it does not pass the index's FILTER";
    for (const field of fields) {
      const items = itemsReader(keyType, field)(document);
      if (items instanceof Unfit) return `its ${field.identifier} does not fit a ${field.type} field (${items.reason})`;
    }
    return undefined;
  }

  /** Redis leaves a hit behind after MOVE, after RENAME over an indexed key, and where a result is stored over one. */
  override keyChanged(key: Bytes, event: string): void {
    const doc = MOVES.includes(event) ? this.documents.idOf(key) : undefined;
    const isRenamed = event === "rename_to" && this.db.peek(key) === this.renamed?.value.deref();
    if (!isRenamed) this.renamed = undefined;
    if (doc !== undefined) {
      if (event === "move_from") return this.keepStaleHit(key, "MOVE; COPY it to the other database, and DEL it here");
      if (event === "rename_from") this.renamed = { value: new WeakRef(this.documents.valueOf(doc)), doc };
      if (isRenamed) {
        this.documents.disown(key);
        this.keepStaleHit(key, "RENAME overwrites it; DEL it first");
      }
    }
    if (UNHEARD.includes(event) || copied(writeUnheard, { event, index: this.schema }, this.host)) return;
    const value = this.db.peek(key);
    if (
      value !== undefined &&
      !this.takes(value) &&
      !REPLACING.includes(event) &&
      this.documents.idOf(key) !== undefined
    )
      return this.keepStaleHit(key, "a value of another type takes its place; DEL it first");
    if (event === "hexpire" && value instanceof Hash) this.warnOfFieldExpiry(key, value);
    this.isWritten = true;
    this.update(key, value);
    this.isWritten = false;
    if (isRenamed) this.renamed = undefined;
  }

  protected override ingest(key: Bytes, document: Document): void {
    // Where the filter fails, a write takes the key in and a scan leaves it out.
    const isWanted = !this.schema.filter || (this.schema.filter.accepts(key, document) ?? this.isWritten);
    const items = isWanted ? this.readItems(key, document) : undefined;
    const former = this.documents.idOf(key);
    if (!items) return former === undefined ? undefined : this.remove(former);

    const { schema, fields } = this;
    if (former !== undefined) this.discard(former);
    const doc = this.documents.set(key, document);
    this.forms.use(this.languageOf(document));
    const keepsTerms = former !== undefined && this.ages.serials[doc] > this.synonymsSince && !schema.languageField;
    for (let at = 0; at < fields.length; at++) {
      if (schema.fields[at].indexesMissing) this.notePresence(schema.fields[at], doc, items[at] !== undefined);
      this.writeItems(at, doc, document, items[at], keepsTerms);
    }
    if (schema.scoreField !== undefined)
      this.scores[doc] = scoreIn(schema.keyType, schema.scoreField, document) ?? schema.score;
    const length = this.textStructures.reduce((sum, words) => sum + words.lengthOf(doc), 0);
    this.lengths.set(doc, length);
    // To Redis a key that has only been renamed is still the same document.
    const origin = this.isWritten ? this.renamed?.doc : undefined;
    if (origin !== undefined) return this.ages.handOn(origin, doc);
    this.ages.renew(doc);
    this.totalLength += length;
    for (const census of this.censuses) census.count(doc);
    if (this.ages.lastSerial > LONGEST_HISTORY) this.history = undefined;
    if (this.history) schema.fields.forEach((field, at) => this.history?.note(this.ages.lastRank, field, items[at]));
  }

  protected override remove(doc: number): void {
    this.discard(doc);
    if (this.lackers.size > 0) for (const docs of this.lackers.values()) docs.delete(doc);
    super.remove(doc);
  }

  protected override createFieldIndex(field: RedisField): FieldIndex {
    switch (field.type) {
      case "TEXT": {
        const words = new Words(field, this.text, this.forms, this.textStructures.at(-1));
        this.textStructures.push(words);
        return words;
      }
      case "TAG": {
        const tags = new Tags(field);
        this.censuses.push(tags.census);
        return tags;
      }
      case "NUMERIC":
        return new Numbers();
      case "VECTOR":
        return new Vectors(field, this.ages, () => this.holdersOf(field));
      case "GEO":
      case "GEOSHAPE":
        return super.createFieldIndex(field);
    }
  }

  /** To be called before a document is deleted or rewritten. */
  private discard(doc: number): void {
    this.garbage.add();
    if (this.hasStaleHits) this.unloadable.delete(doc);
    this.history?.bury(this.ages.ranks.get(doc), doc, this.fields);
  }

  /** Leaves alone what has not changed, as that would come out the same. A vector so keeps its place in the graph. */
  private writeItems(
    at: number,
    doc: number,
    document: Document,
    items: readonly Bytes[] | undefined,
    keepsTerms: boolean,
  ): void {
    const field: IndexedField = this.fields[at];
    if (!items && !field.has(doc)) return;
    const value = items && (field.read(document) ?? "");
    const intricate = (this.intricate[at] ??= new Set());
    const wasIntricate = intricate.size > 0 && intricate.delete(doc);
    const mayStay = !(field.index instanceof Words) || (keepsTerms && !field.index.hasMoved(doc));
    if (items && this.schema.keyType === "JSON" && (items.length !== 1 || items[0] !== value)) intricate.add(doc);
    else if (!wasIntricate && mayStay && field.confirm(doc, document, value)) return;
    if (field.update(doc, document, value, items) === "not-a-shape" && items?.length)
      this.refusals.noteBadShape(this.documents.keyOf(doc), this.schema.fields[at], items[0]);
  }

  private holdersOf({ alias }: RedisField): Int32Array {
    const field = this.field(alias) as IndexedField;
    return Int32Array.from({ length: this.documents.idLimit }, (_, doc) => doc).filter((doc) => field.has(doc));
  }

  private notePresence(field: RedisField, doc: number, isPresent: boolean): void {
    if (isPresent) this.lackers.get(field)?.delete(doc);
    else this.lackers.set(field, (this.lackers.get(field) ?? new Set<number>()).add(doc));
  }

  /** By field; undefined if a value is unfit. */
  private readItems(key: Bytes, document: Document): (readonly Bytes[] | undefined)[] | undefined {
    const { keyType, fields } = this.schema;
    if (this.readers.length < fields.length) this.readers = fields.map((field) => itemsReader(keyType, field));
    const all = [];
    for (let at = 0; at < fields.length; at++) {
      const items = this.readers[at](document);
      if (items instanceof Unfit) {
        this.refusals.noteUnfit(key, fields[at], items.reason);
        return undefined;
      }
      all.push(items);
    }
    return all;
  }

  private warnOfFieldExpiry(key: Bytes, hash: Hash): void {
    const held = this.schema.fields.filter(({ identifier }) => hash.get(identifier) !== undefined);
    const lasting = held.filter(({ identifier }) => hash.expiresAt(identifier) === undefined);
    if (lasting.length > 0 && lasting.length < held.length)
      this.host.warn(
        "hidden-by-field-expiry",
        `While another indexed field of ${key} has a deadline, Redis does not find it by @${lasting[0].alias} in ` +
          `${this.schema.name}; give all its indexed fields one, or the key.`,
      );
  }

  private keepStaleHit(key: Bytes, advice: string): void {
    this.hasStaleHits = true;
    const message = `Redis keeps the old ${key} in the results of ${this.schema.name} after ${advice}.`;
    this.host.warn("stale-hit-after-overwrite", message);
  }

  languageOf(document: Document): string {
    const language = this.read(this.schema.languageField, document);
    return (language && languageNamed(language)) || this.schema.text.language;
  }

  private read(identifier: Bytes | undefined, document: Document): Bytes | undefined {
    return identifier === undefined ? undefined : this.readerOf(identifier)(document);
  }
}

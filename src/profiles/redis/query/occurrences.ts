import type { RedisIndex } from "../indexing/redis-index.js";
import { BLANK, type Words } from "../indexing/structures.js";
import type { RedisTextField } from "../schema.js";

/** How one term occurs in one document. Redis keeps one such record for all fields together. */
export interface Occurrence {
  frequency: number;
  /** They run on from one field into the next, so a phrase can span two. */
  readonly positions: number[];
  readonly fields: RedisTextField[];
}

/** Finds a query's terms in one document at a time, by a single walk over its words. */
export class Occurrences {
  private readonly starts = new Map<RedisTextField, number>();
  private readonly wanted = new Set<number>();
  private readonly found = new Map<number, Occurrence>();
  private readonly structures: readonly Words[];
  private readonly blank: number | undefined;
  private doc = -1;

  constructor(
    private readonly index: RedisIndex,
    /** How far apart the values of one field lie. */
    private readonly valueGap: number,
  ) {
    this.structures = index.textStructures;
    this.blank = index.text.idOf(BLANK);
  }

  watch(id: number): void {
    this.wanted.add(id);
  }

  /** By term id, for the terms that are watched. */
  in(doc: number): ReadonlyMap<number, Occurrence> {
    if (doc === this.doc) return this.found;
    this.doc = doc;
    this.found.clear();
    let position = 0;
    for (const { field, words, stems, wordWeight, stemWeight } of this.structures) {
      this.starts.set(field, position);
      const wordsStart = words.contents.start(doc);
      const stemsStart = stems.contents.start(doc);
      for (let at = 0, length = words.contents.length(doc); at < length; at++) {
        const word = words.contents.items[wordsStart + at];
        if (word === this.blank) {
          position += this.valueGap - 1;
          continue;
        }
        this.note(word, field, wordWeight, position);
        if (field.stemmed) this.note(stems.contents.items[stemsStart + at], field, stemWeight, position);
        position++;
      }
    }
    return this.found;
  }

  /** The position of a field's first word. */
  startOf(doc: number, field: RedisTextField): number {
    this.in(doc);
    return this.starts.get(field) ?? 0;
  }

  private note(id: number, field: RedisTextField, weight: number, position: number): void {
    if (!this.wanted.has(id)) return;
    const { flags, text } = this.index.schema;
    let occurrence = this.found.get(id);
    if (!occurrence) this.found.set(id, (occurrence = { frequency: 0, positions: [], fields: [] }));
    occurrence.frequency = flags.has("NOFREQS") ? 1 : occurrence.frequency + weight;
    if (text.offsets) occurrence.positions.push(position);
    if (occurrence.fields.at(-1) !== field) occurrence.fields.push(field);
  }
}

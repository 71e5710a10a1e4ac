// Shows in a value which of its words a query found.
import type { Bytes } from "../../base/bytes.js";
import { WithinEdits } from "../../base/edit-distance.js";
import type { Analyzer } from "../../search/analysis/analyzer.js";
import type { Stemmer } from "../../search/analysis/stemmers.js";
import type { Filter } from "../../search/query/query.js";
import type { Field, TextField } from "../../search/schema.js";
import type { SearchIndex } from "../../search/search-index.js";
import { clip } from "../../testing/values.js";
import { stemmerOf } from "../../testing/why.js";
import type { Span } from "../api.js";
import { isBinary, spell } from "../spelling.js";
import type { Finding } from "./clauses.js";

const LONGEST_SEARCHED = 20_000;
const LONGEST_SHOWN = 400;
/** How much is shown before the first mark of a value that is too long to show. */
const LEAD_IN = 80;
const BACKSLASH = 0x5c;

interface Word {
  readonly text: Bytes;
  readonly start: number;
  readonly end: number;
}

interface Mark extends Omit<Word, "text"> {
  readonly mark: Span["mark"];
}

/** Tokenizers give no offsets, so each stretch between two breaks is tokenized by itself. */
function wordsIn(analyzer: Analyzer, value: Bytes): Word[] {
  const words: Word[] = [];
  for (let start = 0, end = 0; start < value.length; start = ++end) {
    for (let byte; end < value.length && ((byte = value.charCodeAt(end)) === BACKSLASH || !analyzer.breaks[byte]);)
      end += byte === BACKSLASH ? 2 : 1;
    if (end > start) for (const text of analyzer.words(value.slice(start, end))) words.push({ text, start, end });
  }
  return words;
}

function isWithinEdits(word: Bytes, wanted: Bytes, distance: number): boolean {
  if (Math.abs(word.length - wanted.length) > distance) return false;
  const automaton = new WithinEdits(wanted, distance, true);
  return Array.from(word).every((byte, at) => automaton.step(at, byte.charCodeAt(0))) && automaton.accepts(word.length);
}

function standsFor(filter: Filter, field: TextField, word: Bytes, stemOf: Stemmer): boolean {
  switch (filter.kind) {
    case "term":
      return word === filter.word || (filter.stemmed && field.stemmed && stemOf(word) === stemOf(filter.word));
    case "prefix":
      return word.startsWith(filter.word);
    case "suffix":
      return word.endsWith(filter.word);
    case "fuzzy":
      return isWithinEdits(word, filter.word, filter.distance);
    default:
      return false;
  }
}

function wordsFound({ filter, finds }: Finding, field: TextField, words: readonly Word[], stemOf: Stemmer): Word[] {
  if (finds) return words.filter(({ text }) => finds(text));
  if (!("fields" in filter) || !filter.fields.includes(field)) return [];
  if (filter.kind !== "phrase") return words.filter(({ text }) => standsFor(filter, field, text, stemOf));
  const beginsAt = (at: number): boolean => filter.words.every((word, nth) => words.at(at + nth)?.text === word);
  return words.flatMap((_, at) => (beginsAt(at) ? words.slice(at, at + filter.words.length) : []));
}

function marksIn(index: SearchIndex, doc: number, field: Field, value: Bytes, findings: readonly Finding[]): Mark[] {
  const words = field.type === "TEXT" ? wordsIn(index.text.analyzer, value.slice(0, LONGEST_SEARCHED)) : [];
  const marks = new Map<number, Mark>();
  for (const finding of findings) {
    const isOnField = "field" in finding.filter && finding.filter.field === field;
    const whole = isOnField ? [{ start: 0, end: value.length }] : [];
    for (const { start, end } of field.type === "TEXT"
      ? wordsFound(finding, field, words, stemmerOf(index, doc))
      : whole)
      if (finding.isNegated || !marks.has(start))
        marks.set(start, { start, end, mark: finding.isNegated ? "veto" : "match" });
  }
  return [...marks.values()].sort((a, b) => a.start - b.start);
}

/** Moves back to where a character begins. */
function boundary(value: Bytes, at: number): number {
  while (at > 0 && at < value.length && (value.charCodeAt(at) & 0xc0) === 0x80) at--;
  return Math.min(at, value.length);
}

export function plainSpans(value: Bytes): Span[] {
  const head = clip(value, LONGEST_SHOWN);
  return [{ text: isBinary(head) && value.length > 16 ? `‹${value.length} bytes›` : spell(head) }];
}

/** A long value is cut down to the part around its first mark. */
export function spansOf(
  index: SearchIndex,
  doc: number,
  field: Field,
  value: Bytes,
  findings: readonly Finding[],
): Span[] {
  if (field.type === "VECTOR") return [{ text: `‹${field.vector.dimensions} numbers›` }];
  const marks = marksIn(index, doc, field, value, findings);
  if (marks.length === 0) return plainSpans(value);
  const from = marks[0].end > LONGEST_SHOWN ? boundary(value, Math.max(0, marks[0].start - LEAD_IN)) : 0;
  const to = boundary(value, from + LONGEST_SHOWN);
  const spans: Span[] = from > 0 ? [{ text: "..." }] : [];
  let at = from;
  for (const { start, end, mark } of marks.filter((one) => one.start < to)) {
    spans.push(
      { text: spell(value.slice(at, start)) },
      { text: spell(value.slice(start, (at = Math.min(end, to)))), mark },
    );
  }
  spans.push({ text: spell(value.slice(at, to)) + (to < value.length ? "..." : "") });
  return spans.filter(({ text }) => text !== "");
}

import { type Bytes, lowerAscii } from "../../base/bytes.js";
import type { Analyzer } from "../analysis/analyzer.js";
import type { TermIndex } from "../term-index.js";

// An entry is a piece of text in lower case, packed into three integers, and then its word's id.
const ID = 3;
const ENTRY_SIZE = 4;
const LONGEST_PIECE = 12;
/** In place of an id, as for a stop word. */
const NO_WORD = -1;

const FEWEST_ENTRIES = 256;
const MOST_ENTRIES = 65_536;

const BREAK = 0;
/** Stands for any byte whose lower case takes more to find. A piece that has one gets no entry. */
const INTRICATE = 0x80;
const ANY_INTRICATE = 0x80808080 | 0;

const LOWER_CASE = Uint8Array.from({ length: 256 }, (_, byte) =>
  byte > 0 && byte < 0x80 ? lowerAscii(String.fromCharCode(byte)).charCodeAt(0) : INTRICATE,
);

/** Four bytes of an ASCII word as one integer: the last four, once `back` have been taken off. */
function packedFrom(word: Bytes, back: number): number {
  let packed = 0;
  for (let at = Math.max(0, word.length - back - 4); at < word.length - back; at++)
    packed = (packed << 8) | word.charCodeAt(at);
  return packed;
}

/**
 * Turns a text into the ids of its words. Most words have been met before, so it keeps what the analyzer has made of
 * the pieces between breaks. For those it cuts no string out, and waits for memory once where a table would three times.
 */
export class WordReader {
  /** Each piece has one place, which it takes from whatever is there. */
  private entries = new Int32Array(FEWEST_ENTRIES * ENTRY_SIZE);
  /** By byte: BREAK, or what it counts as in a piece. */
  private readonly alphabet: Uint8Array | undefined;

  constructor(
    private readonly analyzer: Analyzer,
    private readonly terms: TermIndex,
  ) {
    const breaks = analyzer.pieceBreaks;
    this.alphabet = breaks && LOWER_CASE.map((lower, byte) => (breaks[byte] === 1 ? BREAK : lower));
  }

  /** A word that is new to the index gets its id here. */
  idsOf(text: Bytes): number[] {
    const { alphabet, terms } = this;
    if (!alphabet || text.includes("\\")) return terms.enterAll(this.analyzer.words(text));
    if (this.entries.length < ENTRY_SIZE * Math.min(2 * terms.idLimit, MOST_ENTRIES))
      this.entries = new Int32Array(4 * this.entries.length);
    const { entries } = this;
    const ids: number[] = [];
    for (let end = 0; end < text.length; end++) {
      const start = end;
      let last = 0;
      let middle = 0;
      let first = 0;
      for (let byte; end < text.length && (byte = alphabet[text.charCodeAt(end)]) !== BREAK; end++) {
        first = (first << 8) | (middle >>> 24);
        middle = (middle << 8) | (last >>> 24);
        last = (last << 8) | byte;
      }
      if (end === start) continue;
      const entry = this.placeOf(first, middle, last);
      const fits = end - start <= LONGEST_PIECE && ((first | middle | last) & ANY_INTRICATE) === 0;
      if (!fits || entries[entry] !== first || entries[entry + 1] !== middle || entries[entry + 2] !== last)
        this.analyze(text.slice(start, end), ids, fits);
      else if (entries[entry + ID] !== NO_WORD) ids.push(entries[entry + ID]);
    }
    return ids;
  }

  /** To be told when a word loses its id. */
  forget(word: Bytes): void {
    const entry = this.placeOf(packedFrom(word, 8), packedFrom(word, 4), packedFrom(word, 0));
    this.entries[entry + 2] = 0;
  }

  private placeOf(first: number, middle: number, last: number): number {
    const hash = Math.imul(Math.imul(Math.imul(first, 0x85ebca6b) ^ middle, 0xc2b2ae35) ^ last, 0x9e3779b1);
    return (hash >>> 14) & (this.entries.length - ENTRY_SIZE);
  }

  private analyze(piece: Bytes, ids: number[], mayKeep: boolean): void {
    const word = this.analyzer.wordIn(piece);
    const id = word === "" ? NO_WORD : this.terms.enter(word);
    if (id !== NO_WORD) ids.push(id);
    // A word from which bytes were dropped would not lead `forget` to the entry.
    if (!mayKeep || (word !== "" && word.length !== piece.length)) return;
    const lower = word || lowerAscii(piece);
    const first = packedFrom(lower, 8);
    const middle = packedFrom(lower, 4);
    const last = packedFrom(lower, 0);
    const { entries } = this;
    const entry = this.placeOf(first, middle, last);
    entries[entry] = first;
    entries[entry + 1] = middle;
    entries[entry + 2] = last;
    entries[entry + ID] = id;
  }
}

import { type Bytes, lowerAscii } from "../../base/bytes.js";
import { StringTable } from "../../base/string-table.js";
import type { TextOptions } from "../schema.js";
import { type Stemmer, stemmerFor } from "./stemmers.js";
import type { Tokenizer, TokenizerContext } from "./tokenizer.js";

const DELETE = 0x7f;
const SPACE = 0x20;

function breakTable(punctuation: Bytes): Uint8Array {
  const breaks = new Uint8Array(256).fill(1, 0, SPACE + 1);
  breaks[DELETE] = 1;
  for (let at = 0; at < punctuation.length; at++) breaks[punctuation.charCodeAt(at)] = 1;
  return breaks;
}

class StopWords {
  private readonly table: StringTable;
  /** Most words are longer than this, and need no look. */
  private readonly longest: number;

  constructor(words: readonly Bytes[]) {
    this.table = new StringTable([...new Set(words.map(lowerAscii))]);
    this.longest = words.reduce((longest, { length }) => Math.max(longest, length), 0);
  }

  has(word: Bytes): boolean {
    return word.length <= this.longest && this.table.has(word);
  }
}

/** A tokenizer and a stemmer, bound to one index's options. */
export class Analyzer {
  readonly breaks: Uint8Array;
  readonly stem: Stemmer;
  private readonly indexing: TokenizerContext;
  private readonly querying: TokenizerContext;

  constructor(
    private readonly tokenizer: Tokenizer,
    version: number,
    options: TextOptions,
  ) {
    this.breaks = breakTable(options.punctuation);
    this.stem = stemmerFor(options.language);
    const stopWords = new StopWords(options.stopWords);
    this.indexing = {
      version,
      mode: "index",
      breaks: this.breaks,
      stopWords,
    };
    this.querying = { ...this.indexing, mode: "query" };
  }

  /** A field's words in order. A word's place in the list is its position: stop words take none. */
  words(text: Bytes): Bytes[] {
    return this.tokenizer.tokenize(text, this.indexing).filter((token) => token !== "");
  }

  /** The bytes at which `wordIn` can take over from `words`, in a text without backslashes. */
  get pieceBreaks(): Uint8Array | undefined {
    return this.tokenizer.pieces?.breaks(this.indexing);
  }

  /** The word in a piece between those, or an empty one. */
  wordIn(piece: Bytes): Bytes {
    const token = this.tokenizer.pieces?.tokenOf(piece) ?? "";
    return this.isStopWord(token) ? "" : token;
  }

  wordsAndStopWords(text: Bytes): Bytes[] {
    return this.tokenizer.tokenize(text, { ...this.indexing, stopWords: new Set() }).filter((token) => token !== "");
  }

  positions(text: Bytes): Map<Bytes, number[]> {
    const positions = new Map<Bytes, number[]>();
    for (const [position, word] of this.words(text).entries())
      if (!positions.get(word)?.push(position)) positions.set(word, [position]);
    return positions;
  }

  isStopWord(word: Bytes): boolean {
    return this.indexing.stopWords.has(word);
  }

  /** What to look up for one word of a query. An empty token stands for a stop word. */
  queryTokens(word: Bytes): Bytes[] {
    return this.tokenizer.tokenize(word, this.querying);
  }
}

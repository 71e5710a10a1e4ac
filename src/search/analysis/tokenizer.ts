import type { Bytes } from "../../base/bytes.js";
import { StructuredError } from "../../base/errors.js";

export interface TokenizerContext {
  readonly version: number;
  /** In "index" mode the text is a field's value; in "query" mode, one word that the query parser has cut out. */
  readonly mode: "index" | "query";
  /** By byte: 1 for whitespace, control bytes and the index's punctuation. */
  readonly breaks: Uint8Array;
  readonly stopWords: { has(word: Bytes): boolean };
}

/** Turns text into tokens. For a given version it must always give the same ones: stored indexes rely on it. */
export interface Tokenizer {
  readonly name: string;
  readonly minVersion: number;
  readonly maxVersion: number;
  /** A dropped stop word shows as an empty token. */
  tokenize(text: Bytes, context: TokenizerContext): Bytes[];
  /** If it is given, writes use it in place of `tokenize` where they can. */
  readonly pieces?: Pieces;
}

/** How a tokenizer goes through a text without backslashes, if it takes each piece between breaks by itself. */
export interface Pieces {
  /** By byte: 1 for a break. */
  breaks(context: TokenizerContext): Uint8Array;
  /** Before stop words are dropped. Of ASCII it is the lower case, perhaps with some bytes left out. */
  tokenOf(piece: Bytes): Bytes;
}

/** What an index remembers of its tokenizer. */
export interface TokenizerChoice {
  readonly name: string;
  readonly version: number;
}

export class TokenizerRegistry {
  private readonly byName = new Map<string, Tokenizer>();

  constructor(builtIn: readonly Tokenizer[]) {
    for (const tokenizer of builtIn) this.register(tokenizer);
  }

  register(tokenizer: Tokenizer): void {
    const { name, minVersion, maxVersion } = tokenizer;
    if (this.byName.has(name)) throw new StructuredError("a tokenizer of this name is already registered", { name });
    if (!Number.isInteger(minVersion) || !Number.isInteger(maxVersion) || minVersion > maxVersion)
      throw new StructuredError("a tokenizer's versions must be a range of integers", { name, minVersion, maxVersion });
    this.byName.set(name, tokenizer);
  }

  /** Checks a name and a version; without a version, takes the latest. */
  choose(name: string, version?: number): TokenizerChoice {
    const { minVersion, maxVersion } = this.named(name);
    version ??= maxVersion;
    if (!Number.isInteger(version) || version < minVersion || version > maxVersion)
      throw new StructuredError("the tokenizer has no such version", { name, version, minVersion, maxVersion });
    return { name, version };
  }

  named(name: string): Tokenizer {
    const tokenizer = this.byName.get(name);
    if (!tokenizer) throw new StructuredError("no tokenizer of this name is registered", { name });
    return tokenizer;
  }
}

import type { Bytes } from "../../base/bytes.js";
import { lazy } from "../../base/lazy.js";
import { lowerCaseInPlace } from "./case-folding.js";
import type { Tokenizer, TokenizerContext } from "./tokenizer.js";

/** A line break is not among them: it is dropped, and so joins the words around it. */
export const SEPARATORS = " \t,./(){}[]:;~!@#$%^&*-=+|'`\"<>?";

const UNPRINTED = /\\(\\)|\\([ \t])|[^!-[\]-~\x80-\xff]/g;

const BACKSLASH = 0x5c;

const separatorTable = lazy(() =>
  Uint8Array.from({ length: 256 }, (_, byte) => Number(SEPARATORS.includes(String.fromCharCode(byte)))),
);

/** Shows each word as it is written, escapes and stop words included, and where it starts. */
export function forEachWord(text: Bytes, visit: (word: Bytes, start: number) => void): void {
  const separators = separatorTable();
  let start = 0;
  for (let at = 0; at < text.length; at++) {
    const byte = text.charCodeAt(at);
    if (byte === BACKSLASH) at++;
    else if (separators[byte] === 1) {
      if (at > start) visit(text.slice(start, at), start);
      start = at + 1;
    }
  }
  if (start < text.length) visit(text.slice(start), start);
}

export function splitWords(text: Bytes): Bytes[] {
  const words: Bytes[] = [];
  forEachWord(text, (word) => words.push(word));
  return words;
}

/** What a plain word lacks: anything that is escaped, dropped, or beyond ASCII. */
const INTRICATE = /[^\t -[\]-~]/;

const tokenOf = (written: Bytes): Bytes =>
  INTRICATE.test(written) ? lowerCaseInPlace(written.replace(UNPRINTED, "$1$2")) : written.toLowerCase();

function tokensOf(text: Bytes, { stopWords }: TokenizerContext): Bytes[] {
  const tokens = splitWords(text).map(tokenOf);
  for (let at = 0; at < tokens.length; at++) if (stopWords.has(tokens[at])) tokens[at] = "";
  return tokens;
}

export const redisTokenizer: Tokenizer = {
  name: "redis",
  minVersion: 1,
  maxVersion: 1,
  tokenize: (text, context) => (context.mode === "query" ? [lowerCaseInPlace(text)] : tokensOf(text, context)),
  pieces: { breaks: separatorTable, tokenOf },
};

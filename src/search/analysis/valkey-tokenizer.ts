import { type Bytes, isAscii } from "../../base/bytes.js";
import { foldWord } from "./case-folding.js";
import type { Tokenizer } from "./tokenizer.js";

const BACKSLASH = 0x5c;

/** Whether a backslash keeps this byte in the word. Otherwise the backslash is a break like any other. */
export const isEscapable = (byte: number, breaks: Uint8Array): boolean =>
  byte === BACKSLASH || breaks[byte] === 1 || breaks[BACKSLASH] === 0;

/** Finds the words in `text`, and cuts them out of `spelling`, which is as long. */
function split(text: Bytes, spelling: Bytes, breaks: Uint8Array): Bytes[] {
  const words: Bytes[] = [];
  /** The part of the current word that lies before its last escape. */
  let head = "";
  let start = 0;
  for (let at = 0; at <= text.length; at++) {
    const byte = at < text.length ? text.charCodeAt(at) : 0;
    if (byte === BACKSLASH && at + 1 < text.length && isEscapable(text.charCodeAt(at + 1), breaks)) {
      head += spelling.slice(start, at);
      start = ++at;
    } else if (breaks[byte] === 1) {
      if (at > start) words.push(head + spelling.slice(start, at));
      head = "";
      start = at + 1;
    }
  }
  return words;
}

export const valkeyTokenizer: Tokenizer = {
  name: "valkey",
  minVersion: 1,
  maxVersion: 1,
  tokenize(text, { mode, breaks, stopWords }) {
    const ascii = isAscii(text);
    const spelling = ascii ? text.toLowerCase() : text;
    const tokens = mode === "index" ? split(text, spelling, breaks) : [spelling];
    for (let at = 0; at < tokens.length; at++) {
      if (!ascii) tokens[at] = foldWord(tokens[at]);
      if (stopWords.has(tokens[at])) tokens[at] = "";
    }
    return tokens;
  },
  pieces: { breaks: ({ breaks }) => breaks, tokenOf: foldWord },
};

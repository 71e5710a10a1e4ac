import type { Bytes } from "../../base/bytes.js";
import { lowerCase } from "./case-folding.js";
import type { Tokenizer } from "./tokenizer.js";

/** A line break is not among them: it is dropped, and so joins the words around it. */
export const SEPARATORS = " \t,./(){}[]:;~!@#$%^&*-=+|'`\"<>?";

const WORD = /(?:[^ \t,./(){}[\]:;~!@#$%^&*\-=+|'`"<>?\\]+|\\[^]?)+/g;
const UNPRINTED = /\\(\\)|\\([ \t])|[^!-[\]-~\x80-\xff]/g;

/** Where the words of a text are, escapes and stop words included. */
export const findWords = (text: Bytes): Iterable<RegExpMatchArray> => text.matchAll(WORD);

export const splitWords = (text: Bytes): Bytes[] => text.match(WORD) ?? [];

export const redisTokenizer: Tokenizer = {
  name: "redis",
  minVersion: 1,
  maxVersion: 1,
  tokenize: (text, { mode, stopWords }) =>
    mode === "query"
      ? [lowerCase(text)]
      : splitWords(text).map((written) => {
          const word = lowerCase(written.replace(UNPRINTED, "$1$2"));
          return stopWords.has(word) ? "" : word;
        }),
};

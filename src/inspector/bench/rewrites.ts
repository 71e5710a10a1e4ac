// The traps that lie in the text of a query, and the same query without them.
import { type Bytes, lowerAscii } from "../../base/bytes.js";
import type { SearchIndex } from "../../search/search-index.js";
import type { WarningCode } from "../../search/warnings.js";

interface Trap {
  readonly code: WarningCode;
  /** For a profile that has no warning of it. */
  readonly sentence: Bytes;
  avoid(query: Bytes, index: SearchIndex): Bytes;
}

/** Stretches with a syntax of their own, and escaped characters, come first so that nothing in them is touched. */
const HYPHEN_IN_WORD = /\\.|\{[^}]*\}|\[[^\]]*\]|"[^"]*"|(?:[\w\x80-\xff]+-)+[\w\x80-\xff]+\*?|[@$]?[\w\x80-\xff]+/gs;
const PHRASE = /\\.|\{[^}]*\}|"([^"]*)"/gs;

export const TRAPS: readonly Trap[] = [
  {
    code: "hyphen-negates",
    sentence: "A hyphen inside a word is read as NOT, so wi-fi finds wi without fi; write a space instead.",
    avoid: (query) =>
      query.replace(HYPHEN_IN_WORD, (found, at: number) => {
        if (!/^[\w\x80-\xff]+-/.test(found)) return found;
        const words = found.replaceAll("-", " ");
        // Within a larger query the words have to stay together, and under the field that stands before them.
        return at === 0 && found.length === query.length ? words : query[at - 1] === ":" ? `"${words}"` : `(${words})`;
      }),
  },
  {
    code: "stop-word-in-phrase",
    sentence: "Stop words are not indexed, so a phrase cannot have one; leave it out.",
    avoid: (query, { text }) =>
      query.replace(PHRASE, (found, phrase: Bytes | undefined) => {
        const words = phrase?.split(" ").filter((word) => !text.analyzer.isStopWord(lowerAscii(word)));
        return words?.length ? `"${words.join(" ")}"` : found;
      }),
  },
];

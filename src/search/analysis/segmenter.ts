import { type Bytes, decodeUtf8, encodeUtf8, isAscii } from "../../base/bytes.js";
import { lazy } from "../../base/lazy.js";

const segmenter = lazy(() => new Intl.Segmenter("zh", { granularity: "word" }));

/** The segmenter takes quadratic time, so it gets a long text in pieces. */
const PIECES = /[^]{1,2000}?(?:[\s。，！？；]|$)|[^]{1,2000}/gu;

/** Shows each word in a run of letters, and where it starts. Node's dictionary decides. */
export function forEachSegment(text: Bytes, visit: (word: Bytes, start: number) => void): void {
  if (isAscii(text)) return visit(text, 0);
  let start = 0;
  for (const piece of decodeUtf8(text).match(PIECES) ?? [])
    for (const { segment, isWordLike } of segmenter().segment(piece)) {
      const word = encodeUtf8(segment);
      if (isWordLike) visit(word, start);
      start += word.length;
    }
}

export function segmentWords(text: Bytes): Bytes[] {
  const words: Bytes[] = [];
  forEachSegment(text, (word) => words.push(word));
  return words;
}

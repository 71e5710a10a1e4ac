// The words of a text in Chinese, which Redis cuts by other rules than any other language, Latin letters included.
import { type Bytes, decodeUtf8, encodeUtf8 } from "../../base/bytes.js";
import { lazy, lazyPackage } from "../../base/lazy.js";

const segmenter = lazy(() => new Intl.Segmenter("zh", { granularity: "word" }));
const converter = lazyPackage<{ sify(traditional: string): string }>("chinese-conv");

/** The segmenter takes quadratic time, so it gets a long run in pieces. */
const HAN = "[\\u4e00-\\u9fbf]{1,1000}";
const LETTER = "[a-zA-Z0-9ａ-ｚＡ-Ｚ０-９]";
const ESCAPED = "\\\\[ -/:-@[-^`{-~]";
const QUANTITY =
  "[0-9０-９]+(?:\\.[0-9０-９]+)?[米寸尺丈里年月日时時秒元角升斗石瓶袋盒吨噸克斤两兩担擔亩畝顷頃折件番℃℉]";
/** Some signs stay inside a word, as in `me@example.com`, and a percent sign also at its end. */
const LATIN = `(?:${LETTER}|${ESCAPED})(?:[@%.#&+]{0,60}(?:${LETTER}|%)|${ESCAPED}){0,62}`;
/** These few keep the signs at their end. */
const SIGNED = `(?:[cgi]\\+\\+|c#)(?![@%.#&+]*${LETTER})`;

const runs = lazy(() => new RegExp(`(${HAN})|${SIGNED}|${QUANTITY}|${LATIN}`, "gi"));

const FULL_WIDTH = /[０-ｚ]/g;
const FULL_WIDTH_OFFSET = 0xfee0;

const plain = (written: string): string =>
  converter()
    .sify(written)
    .replace(FULL_WIDTH, (letter) => String.fromCharCode(letter.charCodeAt(0) - FULL_WIDTH_OFFSET))
    .replace(/\\(.)/g, "$1")
    .toLowerCase();

const BYTES_OF_HAN = 3;

/** Shows each word, in simplified characters, and the bytes that it takes up. Other scripts are passed over. */
export function forEachSegment(bytes: Bytes, visit: (word: Bytes, start: number, end: number) => void): void {
  const text = decodeUtf8(bytes);
  let [read, offset] = [0, 0];
  for (const { 0: run, 1: han, index } of text.matchAll(runs())) {
    offset += encodeUtf8(text.slice(read, index)).length;
    read = index + run.length;
    if (han)
      for (const { segment } of segmenter().segment(converter().sify(han)))
        visit(encodeUtf8(segment), offset, (offset += BYTES_OF_HAN * Array.from(segment).length));
    else visit(encodeUtf8(plain(run)), offset, (offset += encodeUtf8(run).length));
  }
}

export function segmentWords(text: Bytes): Bytes[] {
  const words: Bytes[] = [];
  forEachSegment(text, (word) => words.push(word));
  return words;
}

import { type Bytes, decodeUtf8, encodeUtf8, isAscii, isValidUtf8, lowerAscii } from "../../base/bytes.js";

/**
 * Unicode's full case folding, which JavaScript lacks. A round trip through upper case spells out the sharp s and
 * the ligatures; it only has to spare the dotless i, and forget that a sigma was final.
 */
export function foldCase(word: Bytes): Bytes {
  if (isAscii(word)) return word.toLowerCase();
  if (!isValidUtf8(word)) return lowerAscii(word);
  const folded = decodeUtf8(word).replace(/[^\u0131]+/g, (run) => run.toLowerCase().toUpperCase().toLowerCase());
  return encodeUtf8(folded.replaceAll("ς", "σ"));
}

/** As ICU folds: what is no character becomes U+FFFD. */
export const foldWord = (word: Bytes): Bytes => foldCase(isValidUtf8(word) ? word : encodeUtf8(decodeUtf8(word)));

/** All but the capitals of Georgian, which are younger than Redis's tables. */
const CASED = /[^\u1c90-\u1cbf]+/g;

/** Lower case, a character at a time: a final sigma is a sigma like any other. */
export function lowerCase(word: Bytes): Bytes {
  if (isAscii(word)) return word.toLowerCase();
  if (!isValidUtf8(word)) return lowerAscii(word);
  return encodeUtf8(decodeUtf8(word).replace(CASED, (part) => part.replaceAll("Σ", "σ").toLowerCase()));
}

/** The same where the word has no room to grow: one with a dotted I, whose lower case is longer, stays as it is. */
export function lowerCaseInPlace(word: Bytes): Bytes {
  if (isAscii(word)) return word.toLowerCase();
  const lower = lowerCase(word);
  return lower.length > word.length ? word : misspelled(lower);
}

/** Redis writes one bit of a four-byte character in the wrong byte. That leaves most emoji invalid, but distinct. */
const misspelled = (word: Bytes): Bytes =>
  word.replace(/([\xf0-\xf4])([\x80-\xbf])([\x80-\xbf])/g, (_, first: string, second: string, third: string) => {
    const bits = second.charCodeAt(0);
    return first + String.fromCharCode(bits & ~1, third.charCodeAt(0) | ((bits & 1) << 6));
  });

import { type Bytes, decodeUtf8 } from "../../../base/bytes.js";
import { lazyPackage } from "../../../base/lazy.js";

const doubleMetaphone = lazyPackage<(word: string) => [primary: string, secondary: string]>("double-metaphone");

/** Keeps the codes apart from words and stems. */
export const SOUND_MARK = "<";
const LONGEST_CODE = 4;

/** The term under which a word is found by its sound, if it has one. */
export function soundOf(word: Bytes): Bytes | undefined {
  // Redis looks at bytes, and knows no letters beyond ASCII.
  const [code] = doubleMetaphone()(decodeUtf8(word.replace(/[\x80-\xff]/g, "_")) as string);
  return code === "" ? undefined : SOUND_MARK + code.slice(0, LONGEST_CODE);
}

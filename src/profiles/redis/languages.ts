import { type Bytes, lowerAscii } from "../../base/bytes.js";
import { notEmulated } from "../../protocol/errors.js";
import { type Stemmer, stemmerFor } from "../../search/analysis/stemmers.js";

const LANGUAGES = (
  "arabic armenian basque catalan chinese danish dutch english finnish french german greek hindi hungarian indonesian " +
  "irish italian lithuanian nepali norwegian portuguese romanian russian serbian spanish swedish tamil turkish"
).split(" ");

/** Chinese is cut into words, and those are not stemmed. */
export const redisStemmer = (language: string): Stemmer =>
  language === "chinese" ? (word) => word : stemmerFor(language, 2);

export const languageNamed = (name: Bytes): string | undefined => LANGUAGES.find((one) => one === lowerAscii(name));

/** The same for an argument, where a language that only the real server has is refused. */
export function parseLanguage(name: Bytes): string | undefined {
  if (lowerAscii(name) === "yiddish") throw notEmulated("LANGUAGE yiddish");
  return languageNamed(name);
}

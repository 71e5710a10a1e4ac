import { type Bytes, isAscii, isValidUtf8, lowerAscii } from "../../base/bytes.js";
import { remembering } from "../../base/remembering.js";
import { type Stemmer, stemmerFor } from "../../search/analysis/stemmers.js";

const LANGUAGES = (
  "arabic armenian basque catalan chinese danish dutch english finnish french german greek hindi hungarian indonesian " +
  "irish italian lithuanian nepali norwegian portuguese romanian russian serbian spanish swedish tamil turkish yiddish"
).split(" ");

/** Chinese is cut into words, and those are not stemmed. Nor is what is no UTF-8, as an emoji is in lower case. */
export const redisStemmer = remembering((language: string): Stemmer => {
  if (language === "chinese") return (word) => word;
  const stem = stemmerFor(language, 2);
  return (word) => (isAscii(word) || isValidUtf8(word) ? stem(word) : word);
});

export const languageNamed = (name: Bytes): string | undefined => LANGUAGES.find((one) => one === lowerAscii(name));

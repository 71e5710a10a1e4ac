import { type Bytes, lowerAscii } from "../../base/bytes.js";
import { type Stemmer, stemmerFor } from "../../search/analysis/stemmers.js";

const LANGUAGES = (
  "arabic armenian basque catalan chinese danish dutch english finnish french german greek hindi hungarian indonesian " +
  "irish italian lithuanian nepali norwegian portuguese romanian russian serbian spanish swedish tamil turkish yiddish"
).split(" ");

/** Chinese is cut into words, and those are not stemmed. */
export const redisStemmer = (language: string): Stemmer =>
  language === "chinese" ? (word) => word : stemmerFor(language, 2);

export const languageNamed = (name: Bytes): string | undefined => LANGUAGES.find((one) => one === lowerAscii(name));

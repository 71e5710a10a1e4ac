import { type Bytes, decodeUtf8, encodeUtf8 } from "../../base/bytes.js";
import { lazy } from "../../base/lazy.js";
import { remembering } from "../../base/remembering.js";
import { asSnowball3, type Stem } from "./snowball3.js";
// oxlint-disable-next-line import/default -- `export =` is what an ES module sees as the default.
import packages from "./stemmer-packages.cjs";
import { stemYiddish } from "./yiddish.js";

export type Stemmer = (word: Bytes) => Bytes;

const snowball = lazy(packages.snowball);
const porter2 = lazy(packages.porter2);

/** A stemmer can take quadratic time on a long word, of which only the end decides the stem. */
const DECISIVE_LENGTH = 256;

/** The releases of Snowball stem English differently. */
type Release = 2 | 3;

const onBytes =
  (stem: Stem): Stemmer =>
  (bytes) => {
    const word = decodeUtf8(bytes);
    if (word.length <= DECISIVE_LENGTH) return encodeUtf8(stem(word));
    return encodeUtf8(word.slice(0, -DECISIVE_LENGTH) + stem(word.slice(-DECISIVE_LENGTH)));
  };

function createStemmer(language: string, release: Release): Stemmer {
  if (language === "english") {
    // Remembering a result would take longer than finding it.
    const stem: Stem = (word) => porter2().stem(word);
    return onBytes(release === 3 ? asSnowball3(stem) : stem);
  }
  if (language === "yiddish") return remembering(onBytes(stemYiddish));
  const further = packages.further[language];
  if (further) {
    const stemmers = lazy(further);
    return remembering(onBytes((word) => stemmers().stemmer(word)));
  }
  const stemmer = lazy(() => snowball().newStemmer(language));
  return remembering(onBytes((word) => stemmer().stem(word)));
}

const pool = new Map<string, Stemmer>();

/** The one stemmer for a language. Its package loads when the first word is stemmed. */
export function stemmerFor(language: string, release: Release = 3): Stemmer {
  const name = `${language} ${release}`;
  let stemmer = pool.get(name);
  if (!stemmer) pool.set(name, (stemmer = createStemmer(language, release)));
  return stemmer;
}

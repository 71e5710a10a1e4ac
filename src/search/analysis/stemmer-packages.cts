// In CommonJS, because only a literal `require` both waits for the first use and is followed by a user's bundler.
type Stem = (word: string) => string;

export = {
  snowball: (): { newStemmer(language: string): { stem: Stem } } => require("snowball-stemmers"),
  /** Gives the stems of the other's English stemmer in a fortieth of the time, and loads as much sooner. */
  porter2: (): { stem: Stem } => require("porter2"),
};

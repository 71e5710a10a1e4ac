// In CommonJS, because only a literal `require` both waits for the first use and is followed by a user's bundler.
type Stem = (word: string) => string;

/** The languages that `snowball-stemmers` lacks, or has older rules for. */
const further: Partial<Record<string, () => { stemmer: Stem }>> = {
  danish: () => require("@orama/stemmers/danish"),
  finnish: () => require("@orama/stemmers/finnish"),
  french: () => require("@orama/stemmers/french"),
  greek: () => require("@orama/stemmers/greek"),
  hindi: () => require("@orama/stemmers/indian"),
  indonesian: () => require("@orama/stemmers/indonesian"),
  lithuanian: () => require("@orama/stemmers/lithuanian"),
  nepali: () => require("@orama/stemmers/nepali"),
  russian: () => require("@orama/stemmers/russian"),
  serbian: () => require("@orama/stemmers/serbian"),
};

export = {
  further,
  snowball: (): { newStemmer(language: string): { stem: Stem } } => require("snowball-stemmers"),
  /** Gives the stems of the other's English stemmer in a fortieth of the time, and loads as much sooner. */
  porter2: (): { stem: Stem } => require("porter2"),
};

/** Stems decoded text. */
export type Stem = (word: string) => string;

/**
 * Snowball 3 starts region R1 after these beginnings. Each has a stand-in of the same length, whose R1 starts there
 * by the ordinary rule (after the first consonant that follows a vowel), and which ends in a short syllable
 * exactly if the beginning counts as one.
 */
const STAND_INS: Readonly<Record<string, string>> = {
  past: "pwot",
  univers: "wwwvees",
  later: "lwter",
  emerg: "wmeeg",
  organ: "wrgan",
};
const SPECIAL_BEGINNING = new RegExp(`^(?:${Object.keys(STAND_INS).join("|")})`);

/** Short words that Snowball 3 treats in a way of their own. */
const EXCEPTIONS: readonly (readonly [RegExp, string])[] = [
  [/^([aeo]([bdfgmnprt])\2)(?:ed|ing)(?:s|ly)?$/, "$1"],
  [/^([^aeiou])yings?$/, "$1ie"],
  [/^(evening)s?$/, "$1"],
  [/^skis$/, "skis"],
];
const ANY_EXCEPTION = new RegExp(EXCEPTIONS.map(([pattern]) => pattern.source).join("|"));

const OGIST = /ogists?$/;
const START_OF_R1 = /[aeiouy][^aeiouy]/;

/** Turns the English stemmer of Snowball 2 into that of Snowball 3.0.1. */
export const asSnowball3 =
  (older: Stem): Stem =>
  (word) => {
    if (ANY_EXCEPTION.test(word))
      for (const [pattern, stem] of EXCEPTIONS) if (pattern.test(word)) return word.replace(pattern, stem);

    const beginning = SPECIAL_BEGINNING.exec(word)?.[0] ?? "";
    const disguised = beginning ? STAND_INS[beginning] + word.slice(beginning.length) : word;
    const ogist = disguised.search(OGIST);
    const stem =
      ogist > 0 && START_OF_R1.test(disguised.slice(0, ogist)) ? `${disguised.slice(0, ogist)}og` : older(disguised);
    return beginning ? beginning.slice(0, stem.length) + stem.slice(beginning.length) : stem;
  };

/**
 * Every word of a stem begins in one of these ways. Only a last letter is ever new (hop-e, happ-i, possib-l, sk-y),
 * but for the likes of d-ie from "dying"; and an apostrophe in front is dropped.
 */
export function beginningsOf(stem: string): string[] {
  const kept = /^.ie$/.test(stem)
    ? stem[0]
    : stem.length > 1 && "eily".includes(stem.slice(-1))
      ? stem.slice(0, -1)
      : stem;
  return [kept, `'${kept}`];
}

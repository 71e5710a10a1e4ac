// No package that installs on Node 20 stems Yiddish. These rules are fitted to the stems that Redis gives.
import { lazy } from "../../base/lazy.js";

const LIGATURES: Readonly<Record<string, string>> = { וו: "װ", וי: "ױ", יי: "ײ" };
/** A point on the second letter makes it a vowel of its own. */
const DIGRAPH = /וו(?!\u05bc)|[וי]י(?!\u05b4)/g;
/** Each comes just before its ordinary form. */
const FINAL_FORM = /[ךםןףץ]/g;
const POINT = /[\u05b0-\u05b9\u05bb\u05bc\u05bf\u05c1\u05c2]/g;

/** The rules below are written in this spelling. */
const spelledPlainly = (word: string): string =>
  word
    .replace(DIGRAPH, (pair) => LIGATURES[pair])
    .replace(FINAL_FORM, (letter) => String.fromCharCode(letter.charCodeAt(0) + 1))
    .replace(POINT, "");

const VERB_PREFIXES =
  "אדורכ אהינ אהער אהײמ אומ אונטער אױס אױפ אװעק איבער אײנ אנ אנט אנטקעגנ אנידער אפ אראפ ארומ ארונטער ארױס ארױפ " +
  "אריבער ארײנ בא בײ דורכ דער מיט נאכ פאר פארבײ פארױס פונאנדער צו צוזאמענ צונױפ צוריק צע";

const PARTICIPLE_MARK = /^גע(?!לט|בנ)/;
const MARK_AFTER_PREFIX = "גע(?!בנ)|צו(?!(?:גנ|קט|קנ)$)";
/** No ending cuts into the first syllable, or into the first three letters. */
const FIRST_SYLLABLE = /^(?:(?!שפר)[^אויעױײ]{3}|[^אויעױײ]*[אויעױײ]+)/;
const SHORTEST_STEM = 3;

const INFLECTIONS =
  "ונג ס ט ע ער ערס ען ענ עס נ ענס סט סטו סטע סטער סטנ נס עט עטע עטער עטנ עטס ענע ענער ענעמ עמ ימ " +
  "עלע עלעכ לעכ עכ עלעס יסט יסטנ יזמ יזמענ הײט קײט יקײט שאפט";
const DERIVATIONS = "ונג הײט קײט יקײט שאפט";
const ADJECTIVES = "יק ניק יש יג דיק נדיק ענדיק";

/** The inflections that may follow the ט of a weak participle, and those of a strong one. */
const AFTER_WEAK_PAST = /^(?:נ|ס|נס|ער?|ענע[רמ]?)$/;
const STRONG_ENDING = /^(?:נ|ענ.*)$/;

/** The roots of strong verbs, by those of their participles. */
const STRONG_ROOTS = [
  ..."גאנג:גײ נומ:נעמ ריב:רײב ריס:רײס בױג:בײג קליב:קלײב שטאנ:שטײ זונג:זינג שלונג:שלינג בונד:בינד".split(" "),
  ..."ביס:בײס מיט:מײד שניט:שנײד טרונק:טרינק צװונג:צװינג װיז:װײז הױב:הײב לױר:ליר שװאר:שװער".split(" "),
].map((pair) => pair.split(":"));

const anyOf = (words: string): string =>
  `(?:${words
    .split(" ")
    .sort((a, b) => b.length - a.length)
    .join("|")})`;

const patterns = lazy(() => ({
  prefix: new RegExp(`^(${anyOf(VERB_PREFIXES)})(${MARK_AFTER_PREFIX})`),
  inflection: new RegExp(`${anyOf(INFLECTIONS)}$`),
  derivation: new RegExp(`(?:${anyOf(DERIVATIONS)}|(?<![אויעױײ])ל)$`),
  adjective: new RegExp(`${anyOf(ADJECTIVES)}$`),
}));

export function stemYiddish(written: string): string {
  const { prefix, inflection, derivation, adjective } = patterns();
  const plain = spelledPlainly(written);
  const word = plain.replace(PARTICIPLE_MARK, "");
  const [, lead = "", mark = ""] = prefix.exec(word) ?? [];
  const rest = word.slice(lead.length + mark.length);
  const kept = Math.max(FIRST_SYLLABLE.exec(rest)?.[0].length ?? 0, SHORTEST_STEM);
  const without = (ending: RegExp, stem: string): string =>
    stem.replace(ending, (cut, at: number) => (at < kept ? cut : ""));

  // Two plurals have a singular that is more than their stem.
  if (rest.endsWith("ות") && rest.length - 2 >= kept) return `${lead}${rest.slice(0, -2)}ה`;
  if (/יעס?$/.test(rest)) return lead + rest.replace(/ס$/, "");
  const root = without(inflection, rest);
  const ending = rest.slice(root.length);
  const strong = STRONG_ENDING.test(ending)
    ? STRONG_ROOTS.find(([participle]) => root.endsWith(participle))
    : undefined;
  if (strong) return lead + root.slice(0, -strong[0].length) + strong[1];
  return lead + without(adjective, without(derivation, AFTER_WEAK_PAST.test(ending) ? without(/ט$/, root) : root));
}

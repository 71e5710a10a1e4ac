// What the documents and queries of Valkey Search are made of.
import { words } from "../../drawing/command.js";

/** Each line has forms of one word, or words that are easily taken for such. */
export const WORD_FAMILIES = `
  walk walks walked walking walker
  paint paints painted painting painter
  carry carries carried carrying
  quick quickly quicker quickness
  relate related relation relational
  hop hops hopped hopping hoping
  lie lies lying lied
  see sees seed seeing
  organ organic organize organs
  mouse mice mousetrap
  oak oaks oat boat
  tin tan ten nit
  7 70 700 7up
  snake_case snake`
  .trim()
  .split("\n")
  .map(words);

/** No two share a stem: which forms of a word a low cap keeps depends on the order in which threads indexed them. */
export const SIMILAR_WORDS = words("oak oat oar oath boat moat goat coat tin tan ten ton tint tent nit net");

export const STOP_WORDS = words("the a of and not into");

export const FOREIGN_WORDS = [
  ...words("İzmir izmir IZMIR ırmak ǆem ǅem ﬂour flour Maße MASSE ẞ Ærø ærø résumé re\u0301sume\u0301 RÉSUMÉS"),
  ...words("ΛΌΓΟΣ λόγος λόγοσ Москва МОСКВА ԵՐԵՎԱՆ և ᲗᲑᲘᲚᲘᲡᲘ თბილისი Ꮳ ꮳ 𐐔𐐯 𐐼𐐯 ᾈ ᾀ ŉ ΐ Ｗｉｄｅ Ⅸ ⅸ Ⓐ K Å µ"),
  ...words("ירושלים القاهرة दिल्ली กรุงเทพ 서울 東京都 とうきょう 🙂 🇳🇴 a\u00a0b a\u200db don’t «mot» 10€ ¾ ٤٢"),
  ...words("2.5 1,5 a.b.c x-ray and/or e@mail c\\# a\\\\b back\\slash it's cats' __x__ _"),
];

export const TAGS = words("red green grey blue rose r 10 9");
export const ODD_TAGS = [
  "Teal",
  "dark red",
  " padded ",
  "a-b",
  "x.y",
  "a|b",
  "c}",
  "d\\e",
  "st*r",
  "Été",
  "été",
  "",
  ";",
];

export const NUMBERS = words("0 1 2 3 5 8 -1 -4 2.5 0.1 100");
export const ODD_VALUES = [
  ...words("1e3 -0 +7 007 1.50 1e21 1e-7 inf -inf 0x10 1e999 123456789.125 x 1,5 nan"),
  "",
  " 4",
  "4 ",
];

/** With a backslash before each ASCII sign. */
export const escaped = (word: string): string => word.replace(/[^\w\u0080-\u{10ffff}]/gu, "\\$&");

// The search commands of the Redis profile.
import type { Command } from "../../case.js";
import { cmd, counted, type Part, words } from "../../drawing/command.js";
import { type Dice, times } from "../../drawing/dice.js";
import { roughly } from "../../drawing/slips.js";
import type { Family } from "../family.js";
import { DOCUMENTS, type ShopOptions } from "../valkey/shop.js";
import { FOREIGN_WORDS } from "../valkey/words.js";
import { Requests } from "./requests.js";
import { FIELDS, Shop } from "./shop.js";

const QUERIES = 150;

interface Ground {
  readonly dice: Dice;
  readonly shop: Shop;
  readonly requests: Requests;
}

interface Recipe {
  readonly shop?: (dice: Dice) => ShopOptions;
  readonly ask: (ground: Ground) => Command;
}

const INDEX_OPTIONS =
  `ON HASH, ON JSON, PREFIX 1 x:, PREFIX 2 x: y:, FILTER @n>1, LANGUAGE french, LANGUAGE_FIELD l, SCORE 0.5,
  SCORE_FIELD s, PAYLOAD_FIELD p, MAXTEXTFIELDS, NOOFFSETS, NOHL, NOFIELDS, NOFREQS, STOPWORDS 1 a, TEMPORARY 100000`.split(
    ",",
  );
const TYPES =
  `TEXT, TEXT WEIGHT 2, TEXT NOSTEM, TEXT PHONETIC dm:en, TAG, TAG SEPARATOR ;, TAG CASESENSITIVE, NUMERIC, GEO,
  GEOSHAPE, GEOSHAPE FLAT, VECTOR FLAT 6 TYPE FLOAT64 DIM 2 DISTANCE_METRIC L2,
  VECTOR HNSW 8 TYPE FLOAT32 DIM 2 DISTANCE_METRIC COSINE M 8`.split(",");
const FIELD_OPTIONS = words("SORTABLE UNF NOINDEX INDEXEMPTY INDEXMISSING WITHSUFFIXTRIE");

function definition({ dice }: Ground): Command {
  const [index, alias] = [dice.pick(["i", "j", "k"]), dice.pick(["a", "b", "idx"])];
  const fields = dice.several(1, 3, (): Part => [
    dice.pick(words("a b c d e $.f $.g[*]")),
    dice.maybe<Part>(0.2, ["AS", dice.pick(["a", "z"])]),
    words(dice.pick(TYPES)),
    dice.some(FIELD_OPTIONS, 0, dice.mostly([0, 1], [2])),
  ]);
  const create = cmd`FT.CREATE ${index} SKIPINITIALSCAN ${dice.some(INDEX_OPTIONS, 0, 3).map(words)} SCHEMA ${fields}`;
  const others = [
    cmd`FT.ALTER ${index} SKIPINITIALSCAN SCHEMA ADD ${fields}`,
    cmd`FT.DROPINDEX ${index}`,
    cmd`FT.DROPINDEX ${dice.pick([index, alias])}`,
    cmd`${dice.pick(["FT.ALIASADD", "FT.ALIASUPDATE"])} ${alias} ${index}`,
    cmd`FT.ALIASDEL ${alias}`,
    cmd`FT.EXPLAIN ${dice.pick([index, alias])} ${"@a:x @b:{y}"}`,
  ];
  // A slip before the options could start a scan.
  return dice.chance(0.45) ? roughly(dice, create, 0.3, 3) : roughly(dice, dice.pick(others), 0.1, 3);
}

function upkeep({ dice, shop, requests }: Ground): Command {
  if (dice.chance(0.55)) return dice.chance(0.7) ? requests.keys((query) => query.any(1)) : requests.shaped();
  const [key, alias] = [shop.key(), dice.pick(FIELDS)];
  return dice.oneOf(
    () => shop.write(dice.int(0, DOCUMENTS - 1)),
    () => shop.change(key, alias),
    () => shop.change(key, alias),
    () => (shop.isJson ? cmd`JSON.DEL ${key} ${shop.identifierOf(alias)}` : cmd`HDEL ${key} ${alias}`),
    () => dice.pick([cmd`DEL ${key}`, cmd`SET ${key} x`, cmd`PERSIST ${key}`, cmd`FT.TAGVALS idx color`]),
    () => dice.pick([cmd`EXPIRE ${key} 100000`, cmd`HINCRBY ${key} size 1`, cmd`HSETNX ${key} title walk`]),
    () => cmd`${dice.pick(["RENAMENX", "COPY"])} ${key} ${dice.pick([shop.key(), `d:${dice.int(20, 29)}`, "outside"])}`,
  );
}

function wordwork({ dice, shop, requests }: Ground): Command {
  const word = (): string => dice.pick(shop.vocabulary);
  const flags = (list: string): Part => dice.some(list.split(","), 0, 2).map(words);
  // TRIM is left out: where it trims, the real server corrupts its memory and crashes later.
  const command = dice.oneOf(
    () =>
      cmd`FT.SUGADD s ${dice.several(1, 2, word).join(" ")} ${dice.pick([1, 1, 2, dice.int(0, 99_999) / 1000])} ${flags("INCR,PAYLOAD p")}`,
    () =>
      cmd`FT.SUGGET s ${Array.from(word()).slice(0, dice.int(1, 5)).join("")} ${flags("FUZZY,WITHSCORES,WITHPAYLOADS,MAX 2")}`,
    () => dice.pick([cmd`FT.SUGDEL s ${word()}`, cmd`FT.SUGLEN s`, cmd`FT.SYNDUMP idx`, cmd`FT.DICTDUMP d`]),
    () => cmd`${dice.pick(["FT.DICTADD", "FT.DICTDEL"])} d ${dice.several(1, 3, () => `${word()}y`)}`,
    () =>
      cmd`FT.SPELLCHECK idx ${`${word()}x ${word()}`} ${flags("DISTANCE 2,TERMS INCLUDE d,TERMS EXCLUDE d,FULLSCOREINFO")}`,
    () => requests.command("FT.SEARCH", (query) => query.text(0), ["RETURN", counted("id")]),
  );
  return roughly(dice, command, 0.08, 2);
}

const RECIPES: Readonly<Record<string, Recipe>> = {
  schemas: { ask: definition },
  text: { ask: ({ requests }) => requests.keys((query) => query.text()) },
  scripts: {
    shop: (dice) => ({ vocabulary: dice.some(FOREIGN_WORDS, 24) }),
    ask: ({ requests }) => requests.keys((query) => query.text(0)),
  },
  // So many words with one beginning that a pattern stands for a crowd of them.
  crowds: {
    shop: (dice) => ({
      vocabulary: times(60, () => `wa${dice.several(2, 3, () => dice.pick(words("l k m s"))).join("")}`),
    }),
    ask: ({ dice, requests }) => requests.keys((query) => (dice.chance(0.2) ? query.crowd() : query.any(1))),
  },
  filters: { ask: ({ requests }) => requests.keys((query) => query.any()) },
  plans: {
    ask: ({ dice, requests }) =>
      requests.command("FT.EXPLAIN", (query) => (dice.chance(0.1) ? query.knn() : query.any())),
  },
  typos: { ask: ({ requests }) => requests.command("FT.SEARCH", (query) => query.mistyped(), "NOCONTENT") },
  replies: { ask: ({ requests }) => requests.shaped() },
  excerpts: { shop: () => ({ json: false }), ask: ({ requests }) => requests.excerpted() },
  vectors: { ask: ({ requests }) => requests.nearest() },
  stages: { ask: ({ requests }) => requests.pipeline() },
  expressions: { ask: ({ requests }) => requests.computed() },
  upkeep: { shop: () => ({ oddness: 0.1 }), ask: upkeep },
  words: { ask: wordwork },
};

export const redisFamilies: readonly Family[] = Object.entries(RECIPES).map(([name, recipe]) => ({
  name: `redis.${name}`,
  group: "search",
  appliesTo: (compat) => compat === "redis",
  draw(dice) {
    const shop = new Shop(dice, recipe.shop?.(dice));
    const ground = { dice, shop, requests: new Requests(dice, shop) };
    return [...shop.open(), ...times(QUERIES, () => recipe.ask(ground))];
  },
}));

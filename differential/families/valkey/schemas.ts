// FT.CREATE with all its options, and the commands that show what it has made.
import type { Command } from "../../case.js";
import { cmd, counted, type Part, words } from "../../drawing/command.js";
import type { Dice } from "../../drawing/dice.js";
import { roughly } from "../../drawing/slips.js";
import type { Abilities } from "./shop.js";

const OPTIONS = ["LANGUAGE english", "SCORE 1", "SCORE 1.0", "SKIPINITIALSCAN"];
const TEXT_OPTIONS = [
  "NOOFFSETS",
  "WITHOFFSETS",
  "NOSTEM",
  "NOSTOPWORDS",
  "STOPWORDS 0",
  "STOPWORDS 2 x The",
  "MINSTEMSIZE 3",
  "PUNCTUATION .,",
];
const ODD_OPTIONS = [
  ...["SCORE 0.25", "SCORE 2", "SCORE_FIELD s", "LANGUAGE german", "LANGUAGE_FIELD l", "PAYLOAD_FIELD p", "FILTER 1"],
  ...["MINSTEMSIZE 0", "NOHL", "TEMPORARY 5", "ON HASH", "PREFIX 1 z"],
];
const ODD_FIELDS = [
  "GEO",
  "TEXT WEIGHT 2",
  "TAG SEPARATOR ab",
  "TAG SEPARATOR ';'",
  "NUMERIC NOINDEX",
  "TAG SORTABLE UNF",
  "VECTOR SVS 0",
];
const VECTOR_TUNING = {
  FLAT: ["INITIAL_CAP 50", "BLOCK_SIZE 16"],
  HNSW: ["INITIAL_CAP 50", "M 4", "M 40", "EF_CONSTRUCTION 20", "EF_RUNTIME 30"],
};
const ODD_TUNING = [
  "M 1",
  "M 2000001",
  "EF_RUNTIME 0",
  "EF_CONSTRUCTION 4097",
  "DIM 32768",
  "DIM 32769",
  "TYPE FLOAT64",
  "EPSILON 0.1",
  "BLOCK_SIZE 0",
];

function vectorType(dice: Dice): Part {
  const algorithm = dice.pick(["FLAT", "HNSW"] as const);
  const needed = ["TYPE FLOAT32", `DIM ${dice.int(1, 8)}`, `DISTANCE_METRIC ${dice.pick(["L2", "IP", "COSINE"])}`];
  const options = [...needed.filter(() => dice.chance(0.97)), ...dice.some(VECTOR_TUNING[algorithm], 0, 2)];
  // A real server takes the memory for its first vectors at once.
  const odd = dice
    .maybe(0.1, ...ODD_TUNING)
    .map((option) => (option.startsWith("DIM") ? `${option} INITIAL_CAP 1` : option));
  return ["VECTOR", algorithm, counted([...dice.shuffled(options), ...odd].map(words))];
}

function fieldType(dice: Dice, can: Abilities): Part {
  if (dice.chance(0.04)) return words(dice.pick(ODD_FIELDS));
  const text = ["TEXT", dice.some(["NOSTEM", "WITHSUFFIXTRIE", "NOSUFFIXTRIE", "WEIGHT 1"], 0, 2).map(words)];
  const tag = ["TAG", dice.some(["CASESENSITIVE", "SEPARATOR ;", "SEPARATOR |"], 0, 2).map(words)];
  const type = dice.mostly<Part>([tag, "NUMERIC", vectorType(dice)], [text], can.text ? 0.3 : 0.02);
  return [type, dice.maybe(can.text ? 0.15 : 0.02, "SORTABLE")];
}

export function drawCreate(dice: Dice, can: Abilities, name: string): Command {
  const isJson = dice.chance(0.3);
  const field = (at: number): Part => {
    const alias = dice.mostly([`f${at}`], ["f0", "a.b", "é", "AS", "x y"], 0.05);
    const names = isJson
      ? [`$.f${at}`, dice.maybe(0.95, ["AS", alias])]
      : dice.mostly<Part>([alias], [[`h${at}`, "AS", alias]], 0.2);
    return [names, at === 0 && !can.plainQueries && dice.chance(0.9) ? vectorType(dice) : fieldType(dice, can)];
  };
  const prefixes = dice.several(0, 3, () => dice.mostly(["a:", "b:", "a:b"], ["", "{t}", "{t}:x", "{}"]));
  const options = dice.several(0, can.text ? 3 : 1, () =>
    dice.mostly([...OPTIONS, ...(can.text ? TEXT_OPTIONS : [])], ODD_OPTIONS),
  );
  const on = isJson ? ["ON", "JSON"] : dice.maybe(0.5, ["ON", "HASH"]);
  const head = [on, dice.maybe(0.6, ["PREFIX", counted(prefixes)]), options.map(words)];
  return roughly(dice, cmd`FT.CREATE ${name} ${head} SCHEMA ${dice.several(1, 4, field)}`, 0.25, 2);
}

export function* drawSchemas(dice: Dice, can: Abilities): Generator<Command> {
  for (let round = 0; round < 25; round++) {
    const name = dice.mostly([`i${round}`], ["i0", "{t}", "", "é x"]);
    yield drawCreate(dice, can, name);
    yield roughly(dice, cmd`FT.INFO ${name} ${dice.maybe(0.1, "LOCAL", "PRIMARY", "CLUSTER", "ALLSHARDS")}`, 0.05);
    if (dice.chance(0.3)) yield roughly(dice, dice.pick([cmd`FT._LIST`, cmd`FT.DROPINDEX ${name}`]));
  }
}

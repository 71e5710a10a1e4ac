// Ground that a tidy schema never reaches: names that clash, signs in any order, and vectors without a direction.
import type { Command } from "../../case.js";
import { cmd, counted, type Part, words } from "../../drawing/command.js";
import { type Dice, times } from "../../drawing/dice.js";
import { type Abilities, blobOf } from "./shop.js";

const flat = (dimensions: number): string[] => words(`VECTOR FLAT 6 TYPE FLOAT32 DIM ${dimensions} DISTANCE_METRIC L2`);

/** A field's alias is another's identifier, or the name of a distance or of a result. */
export function* drawNames(dice: Dice, can: Abilities): Generator<Command> {
  const isJson = dice.chance(0.3);
  const identifiers = words("a b c d");
  const aliases = dice.some([...identifiers, "e", "f"], 4);
  const types = [["NUMERIC"], ["TAG"], [can.text ? "TEXT" : "TAG"], flat(1)];
  const path = (name: string): string => (isJson ? `$.${name}` : name);
  const schema = identifiers.map((name, at) => [path(name), "AS", aliases[at], types[at]]);
  yield cmd`FT.CREATE idx ON ${isJson ? "JSON" : "HASH"} SCHEMA ${schema}`;
  for (let id = 0; id < 3; id++) {
    const values = { a: `${id}.50`, b: `tag${2 - id}`, c: `word${(id + 1) % 3}`, e: `extra${id}` };
    yield isJson
      ? cmd`JSON.SET ${`k${id}`} $ ${JSON.stringify({ ...values, a: id + 0.5, d: [id] })}`
      : cmd`HSET ${`k${id}`} ${Object.entries(values)} d ${blobOf([id])}`;
  }
  const name = (): string => dice.mostly([...identifiers, "e", "f"], ["__key", `__${aliases[3]}_score`, path("a")]);
  for (let step = 0; step < 100; step++) {
    const alias = dice.maybe(0.5, ` AS ${name().replace("__key", "x")}`).join("");
    const nearest = [`*=>[KNN 3 @${aliases[3]} $q${alias}]`, "PARAMS", 2, "q", blobOf([-1])];
    const query = can.plainQueries && dice.chance(0.5) ? `@${aliases[0]}:[0 9]` : nearest;
    const returned = ["RETURN", counted(dice.several(1, 3, () => [name(), dice.maybe(0.3, ["AS", name()])]))];
    const sortBy = dice.maybe(can.text ? 0.4 : 0, ["SORTBY", name(), "DESC"]);
    const loadsAll = dice.chance(0.2);
    // Of two fields of a hash that fall into one column, the module keeps either.
    const collides = (one: string, _: number, all: string[]): boolean =>
      !isJson && all.some((other) => other !== one && identifiers[aliases.indexOf(other)] === one);
    const loaded = dice.several(1, 3, name).filter((...args) => !collides(...args));
    const load = ["LOAD", loadsAll ? "*" : counted(loaded)];
    const stages = dice.several(0, 2, () => ["APPLY", loadsAll && !isJson ? 1 : `@${name()}`, "AS", name()]);
    yield can.plainQueries && dice.chance(0.5)
      ? cmd`FT.AGGREGATE idx ${query} ${load} ${stages}`
      : cmd`FT.SEARCH idx ${query} ${dice.maybe(0.8, returned)} ${sortBy}`;
  }
}

const SIGNS = Array.from(` ,.<>{}[]"':;!@#$%^&*()-+=~/\\|?_\`\t`);
const SYLLABLES = words("ab cd ab cd the A é 1");
const QUERY_PIECES = [
  ...[" ", " ", " ", "@t:", "@u:", "@g:{", "@n:[", "@t", "-(", "1 2]", "inf", "\\\\", "=>"],
  ...words('( ) | - " * % { } [ ] \\'),
];

/** Texts, tags and queries of syllables and signs in any order, under any punctuation. */
export function* drawSigns(dice: Dice, can: Abilities): Generator<Command> {
  const signs = dice.some(SIGNS, 3, 8);
  const jumble = (pieces: readonly string[], most: number): string =>
    dice.several(1, most, () => dice.mostly(SYLLABLES, pieces, 0.5)).join("");
  const options = [
    dice.maybe(0.6, ["PUNCTUATION", dice.some([...signs, "é", "b"], 1, 4).join("")]),
    dice.maybe(0.3, ["STOPWORDS", counted(dice.some(SYLLABLES, 0, 2))]),
    dice.maybe(0.15, "NOOFFSETS"),
  ];
  const text = can.text ? words("t TEXT WITHSUFFIXTRIE u TEXT NOSTEM") : [];
  yield cmd`FT.CREATE idx ${can.text ? options : []} SCHEMA ${text} g TAG SEPARATOR ${dice.pick(signs)} n NUMERIC v ${flat(1)}`;
  const written = [...signs, " ", "\\"];
  for (let id = 0; id < 20; id++)
    yield cmd`HSET ${`k${id}`} ${["t", "u", "g"].map((name) => [name, jumble(written, name === "g" ? 4 : 8)])} n ${id} v ${blobOf([id])}`;
  yield cmd`FT.INFO idx`;
  for (let step = 0; step < 130; step++) {
    const filter = dice.oneOf(
      () => jumble(written, 4),
      () => `"${jumble(written, 5)}"`,
      () => `@g:{${jumble([...written, "*", "|"], 4)}}`,
      () => jumble(QUERY_PIECES, 7),
    );
    const query = can.plainQueries ? filter : [`${filter}=>[KNN 30 @v $q]`, "PARAMS", 2, "q", blobOf([-1])];
    yield cmd`FT.SEARCH idx ${query} NOCONTENT LIMIT 0 30`;
  }
}

/** Two vector fields, of which one key may have either, with lengths from none to nearly too much. */
export function* drawDistances(dice: Dice): Generator<Command> {
  const field = (name: string): Part => [
    [name, "VECTOR", dice.pick(["FLAT", "HNSW"]), words("6 TYPE FLOAT32 DIM 2 DISTANCE_METRIC")],
    dice.pick(["L2", "IP", "COSINE"]),
  ];
  const vector = (): Part => {
    const scale = dice.mostly([1], [0, 1e-30, 1e-6, 1e6, 1e15], 0.25);
    return blobOf(times(2, () => scale * (dice.fraction() - 0.3)));
  };
  yield cmd`FT.CREATE idx SCHEMA ${field("v")} ${field("w")} g TAG`;
  for (let step = 0; step < 70; step++) {
    const [key, name] = [`k${dice.int(0, 5)}`, dice.pick(["v", "w"])];
    yield dice.mostly(
      [cmd`HSET ${key} ${name} ${vector()} g ${dice.pick(["x", "y"])}`],
      [cmd`HDEL ${key} ${name}`, cmd`DEL ${key}`, cmd`HSET ${key} ${name} short`],
      0.3,
    );
    const query = `${dice.pick(["*", "@g:{x}", "-@g:{x}"])}=>[KNN 9 @${name} $q AS d]`;
    const shown = dice.pick([[], words("RETURN 1 d"), words("RETURN 2 d g")]);
    yield dice.mostly([cmd`FT.SEARCH idx ${query} PARAMS 2 q ${vector()} ${shown}`], [cmd`FT.INFO idx`]);
  }
}

/** What the index itself holds: vectors as RETURN takes them from it, and words as FT._DEBUG shows them. */
export function* drawHoldings(dice: Dice): Generator<Command> {
  const dimensions = dice.int(1, 20);
  const vector = (): Part => blobOf(times(dimensions, () => dice.fraction() - 0.3));
  const text = (): string => dice.several(1, 4, () => dice.pick(SYLLABLES) + dice.pick(SYLLABLES)).join(" ");
  yield cmd`FT.CREATE idx ${dice.maybe(0.3, "NOOFFSETS")} SCHEMA t TEXT WITHSUFFIXTRIE u TEXT v VECTOR FLAT 6 TYPE FLOAT32 DIM ${dimensions} DISTANCE_METRIC COSINE`;
  for (let step = 0; step < 20; step++) {
    yield cmd`HSET k t ${text()} u ${text()} v ${vector()}`;
    yield cmd`FT.SEARCH idx ${"*=>[KNN 1 @v $q]"} PARAMS 2 q ${vector()} RETURN 1 v`;
    const view = dice.pick(["PREFIX", "SUFFIX"]);
    const details = words("WITHKEYS WITHPOSITIONS").slice(0, dice.int(0, 2));
    yield dice.mostly(
      [cmd`FT._DEBUG TEXTINFO idx ${view} ${dice.pick(["", "a", "d"])} ${details}`],
      [cmd`FT.INFO idx`],
    );
  }
}

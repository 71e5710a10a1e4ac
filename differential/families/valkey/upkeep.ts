// Writes between queries: every way in which a key can enter, change in and leave an index.
import type { Command } from "../../case.js";
import { bytes, cmd, words } from "../../drawing/command.js";
import type { Dice } from "../../drawing/dice.js";
import type { Searches } from "./searches.js";
import { blobOf, DOCUMENTS, type Shop } from "./shop.js";

const CHANGING = words("title body color size price v");

function drawWrites(dice: Dice, shop: Shop, searches: Searches): Command[] {
  const id = dice.int(0, DOCUMENTS - 1);
  const key = shop.keyOf(id);
  const alias = dice.pick(CHANGING);
  const [identifier, size] = [shop.identifierOf(alias), shop.identifierOf("size")];
  const ofType = shop.isJson
    ? [
        cmd`JSON.DEL ${key} ${identifier}`,
        cmd`JSON.NUMINCRBY ${key} ${size} 2`,
        cmd`JSON.STRAPPEND ${key} $.title ${'" oak"'}`,
        cmd`JSON.SET ${key} ${identifier} null`,
        cmd`JSON.CLEAR ${key} ${size}`,
      ]
    : [
        cmd`HDEL ${key} ${identifier}`,
        cmd`HINCRBY ${key} size 2`,
        cmd`HSETNX ${key} size 3`,
        cmd`HSET ${key} title ${bytes(111, 97, 107, 32, ...dice.pick([[255], [0xed, 0xa0, 0xbd], [0xc0, 0x80]]))}`,
        cmd`HPEXPIREAT ${key} 1 FIELDS 1 ${identifier}`,
      ];
  // On a key that is gone, a change alone would make a document without an id.
  const changed = [shop.write(id), shop.change(id, alias)];
  return dice.oneOf(
    () => changed,
    // A real server may put off indexing a write of a transaction until the next query that it accepts.
    () => [cmd`MULTI`, shop.write(id), searches.accepted("@id:[0 99]"), cmd`EXEC`],
    () => [shop.write(id), dice.pick(ofType)],
    () => [dice.pick([cmd`DEL ${key}`, cmd`UNLINK ${key}`, cmd`PEXPIREAT ${key} 1`, cmd`EXPIRE ${key} 90000`])],
    () => [cmd`RENAME ${key} ${`away:${id}`}`],
    () => [cmd`RENAME ${`away:${id}`} ${key}`],
  );
}

export function* drawUpkeep(dice: Dice, shop: Shop, searches: Searches): Generator<Command> {
  for (let round = 0; round < 40; round++) {
    yield* drawWrites(dice, shop, searches);
    yield dice.oneOf(
      () => searches.keys(searches.filters.any()),
      () => searches.whole(),
      () => cmd`FT.INFO idx`,
    );
  }
}

/** The defects that a write brings about: keys that another type overwrites, tags that change case, and FLUSHALL. */
export function* drawMishaps(dice: Dice, shop: Shop, searches: Searches): Generator<Command> {
  yield* [...dice.maybe(0.5, cmd`SELECT 1`), ...shop.open()];
  for (let round = 0; round < 20; round++) {
    const id = dice.int(0, DOCUMENTS - 1);
    const [key, code] = [shop.keyOf(id), dice.several(1, 2, () => dice.pick(words("ab Ab AB cd"))).join()];
    yield* dice.oneOf(
      () => [dice.mostly([cmd`SET ${key} text`], [cmd`FLUSHALL`])],
      () => [cmd`DEL ${key}`, shop.write(id)],
      () => [shop.isJson ? cmd`JSON.SET d:0 $.code ${`"${code}"`}` : cmd`HSET d:0 id 0 code ${code}`],
    );
    const { query, params } = dice.chance(0.3)
      ? searches.filters.knn(dice.pick(["*", "@id:[0 99]"]), 50)
      : searches.filters.all("@id:[0 99]");
    yield searches.keys(dice.pick(["@code:{ab}", "@code:{cd}", "@id:[0 99]"]));
    yield cmd`FT.SEARCH idx ${query} ${params} ${dice.maybe(0.5, ["RETURN", 1, "id"])} LIMIT ${dice.int(0, 5)} ${dice.pick([4, 50])}`;
    if (dice.chance(0.3)) yield cmd`FT.AGGREGATE idx ${"@id:[0 99]"} LOAD 2 __key size`;
  }
}

const SCALARS = [
  ...words(
    `"oak" "red" "a,b" "" "7" 7 7.0 -0.5 1E2 true null "r\\u00e9d" "\\"oak\\"" "x\\ny" "x\\\\y" "\\u0001" "[1]"`,
  ),
  '"Red oak"',
];
const VECTORS = words(`[1,2] [0.5,-3] [4e0,4.5] [1] [1,2,3] ["1","2"] "[7,8]" "5,6" [[1,2]] [1,null] null [] 3`);
const PATHS = words("$._ $._ $._ $._[*] $._[0] $._[-1] $._.x $._[*].x $.._ $['_'] ._ _ $._[0:2] $._[?(@.x)]");
const JSON_QUERIES = [
  ...words('@g:{oak} @g:{red} @g:{a} @g:{7} @g:{true} @g:{null} @g:{réd} @g:{re*} -@g:{oak} @g:{\\"oak\\"}'),
  "@n:[7 7]",
  "@n:[-inf inf]",
  "-@n:[0 inf]",
];

/** Documents of any shape under paths of any kind. */
export function* drawUnevenJson(dice: Dice, shop: Shop): Generator<Command> {
  const scalar = (): string => dice.pick(SCALARS);
  const object = (): string => `{"x":${scalar()}}`;
  const value = (): string =>
    dice.oneOf(scalar, scalar, scalar, object, () => `[${dice.several(0, 3, dice.pick([scalar, object])).join()}]`);
  const path = (name: string): string => dice.pick(PATHS).replace("_", name);
  const text = shop.can.text ? [path("a"), "AS", "t", "TEXT"] : [];
  yield cmd`FT.CREATE idx ON JSON SCHEMA ${text} ${path("b")} AS g TAG ${path("c")} AS n NUMERIC $.v AS v VECTOR FLAT 6 TYPE FLOAT32 DIM 2 DISTANCE_METRIC L2`;
  for (let step = 0; step < 80; step++) {
    const document = dice.chance(0.05)
      ? value()
      : `{"a":${value()},"b":${value()},"c":${value()},"v":${dice.pick(VECTORS)}}`;
    if (step < 12 || dice.chance(0.3)) yield cmd`JSON.SET ${`d:${dice.int(0, 12)}`} $ ${document}`;
    if (step < 12) continue;
    const filter = dice.mostly(JSON_QUERIES, words("oak red x 7 true réd"), shop.can.text ? 0.3 : 0);
    const shown = dice.pick([
      ["NOCONTENT"],
      [],
      words("RETURN 3 t g n"),
      ["RETURN", 3, path("a"), "AS", "p"],
      words("RETURN 1 v"),
    ]);
    const plain = [
      cmd`FT.SEARCH idx ${filter} ${shown} LIMIT 0 50`,
      cmd`FT.AGGREGATE idx ${filter} LOAD ${dice.pick([["*"], words("3 __key g n")])}`,
    ];
    const nearest = cmd`FT.SEARCH idx ${`(${filter})=>[KNN 50 @v $q AS d]`} PARAMS 2 q ${blobOf([0, 0])} RETURN 2 d ${dice.pick(words("g n v $"))} LIMIT 0 50`;
    // Before 1.2, the count of keys after such writes depends on the order in which the module happens to take the fields.
    yield dice.mostly(
      shop.can.plainQueries ? [...plain, plain[0], nearest] : [nearest],
      [cmd`FT.INFO idx`],
      shop.can.text ? 0.1 : 0,
    );
  }
}

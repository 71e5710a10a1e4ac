// The data that cases of core commands start with, and the values that suit each placeholder.
import { bytes, words } from "../drawing/command.js";
import type { Vocabulary } from "../drawing/described.js";
import type { Dice } from "../drawing/dice.js";

interface Type {
  readonly keys: readonly string[];
  readonly data: readonly string[];
  /** Reads a key, whose name stands for `_`. */
  readonly readBack: string;
  /** Each is sometimes in force, so that little data reaches the limits. */
  readonly settings?: readonly string[];
}

const STRINGS: Type = {
  keys: words("text number float"),
  data: ["MSET text abcabca number 10 float 1.5 w:a 3 w:b 1 w:c 4 w:1 2 w:2 -1 w:10 7 w:-3 5"],
  readBack: "GET _",
};

/** By the group in commands/. */
export const TYPES: Readonly<Record<string, Type>> = {
  string: STRINGS,
  hash: {
    keys: words("hash hash2"),
    data: ["HSET hash a 1 b 0.1 c text", "HSET hash2 1 9223372036854775807"],
    readBack: "HGETALL _",
  },
  list: {
    keys: words("list list2"),
    data: ["RPUSH list a b c a 1 a", "RPUSH list2 10 2 1 -3"],
    readBack: "LRANGE _ 0 -1",
  },
  set: { keys: words("set set2"), data: ["SADD set a b c 1", "SADD set2 10 1 2"], readBack: "SMEMBERS _" },
  "sorted-set": {
    keys: words("zset zset2"),
    data: ["ZADD zset 1 a 2 b 2 c 3.5 1 -inf 2", "ZADD zset2 0.1 a inf b -1 10", "ZADD lex 0 a 0 b 0 c 0 1 0 ab"],
    readBack: "ZRANGE _ 0 -1 WITHSCORES",
  },
  bitmap: { ...STRINGS, data: [] },
  hyperloglog: {
    keys: words("hll hll2"),
    data: ["PFADD hll a b c"],
    readBack: "GET _",
    settings: ["hll-sparse-max-bytes 200"],
  },
  geo: {
    keys: words("geo geo2"),
    data: [
      "GEOADD geo 10.75 59.91 a 10.4 59.7 b 12.57 55.68 c 179.9 -16.5 1",
      "GEOADD geo2 -179.95 -16.3 a 11 58 b 13.2 57.1 c 0 85 2",
    ],
    readBack: "ZRANGE _ 0 -1 WITHSCORES",
  },
  stream: {
    keys: words("stream stream2"),
    data: [
      ...["0-1 a 1", "1-0 a 2", "1-1 a 1", "2-0 b 2 c 3", "2-1 b 1 c 1"].map((entry) => `XADD stream ${entry}`),
      "XGROUP CREATE stream g 0",
      "XREADGROUP GROUP g ann COUNT 2 STREAMS stream >",
      "XADD stream2 1-0 a 1",
      "XGROUP CREATE stream2 g $",
    ],
    readBack: "XINFO STREAM _ FULL COUNT 0",
    settings: ["stream-node-max-entries 2", "stream-node-max-bytes 40"],
  },
};

export const BASIC_GROUPS = words("string hash list set sorted-set");
const ANY_KEYS = [...BASIC_GROUPS.flatMap((group) => TYPES[group].keys), "spare", "spare", "__proto__"];

const NAMES = [...words("a a a b b c c 1 2 10 ab é"), ""];
const ODD_VALUES = [bytes(0, 255, 128), "x\r\ny", "9223372036854775807", "-0", "1e3", " 1", "y".repeat(50)];
const INTEGERS = words("0 0 1 1 2 2 3 5 -1 -1 -2 -3 -7 100 -100");
const FLOATS = words("0 1 2 -1 0.1 0.2 3.5 1e3 .5 1e-7 1e20 123456789.123456789 inf -inf +inf 0x10");
const SCORE_BOUNDS = words("-inf -inf +inf +inf 0 1 2 (1 (2 3.5 (inf (");
const LEX_BOUNDS = words("- - + + [a (a [b (c [ [ab");

function streamVocabulary(dice: Dice): Vocabulary {
  let newest = 2;
  const known = (): string => `${dice.int(0, newest)}${dice.pick(["-0", "-0", "-1", ""])}`;
  const fresh = (): string => `${(newest += dice.int(0, 2))}${dice.pick(["-*", "-*", "-0", "-1", ""])}`;
  return [
    [/^XADD id/, fresh],
    [/^XREADGROUP id/, () => dice.pick([">", ">", ">", "0", known()])],
    [/^XREAD id/, () => dice.pick(["$", "+", "0", known(), known()])],
    [/^XSETID last-id/, fresh],
    [/^X.* start/, () => dice.pick(["-", "-", "0", known(), `(${known()}`])],
    [/^X.* end/, () => dice.pick(["+", "+", known(), `(${known()}`])],
    [/^X.* \S*id$/, known],
    [/^X.* threshold/, (shape) => (shape.includes("MINID") ? known() : dice.int(0, 6))],
    [/^X.* group/, words("g g g g h")],
    [/^X.* consumer/, words("ann ann bob")],
    // Nothing or hours, so that the time between two steps does not matter.
    [/^X.* min-idle-time/, words("0 0 0 3600000")],
    [/^X.* (ms|milliseconds)$/, words("0 7200000")],
    [/^X.* (count|entries\S*)$/, words("0 1 2 3 10 10 -1")],
  ];
}

const geoVocabulary = (dice: Dice): Vocabulary => [
  [/ longitude/, () => dice.mostly([(9 + dice.fraction() * 5).toFixed(4)], words("180 -180 -179.9 181 0"))],
  [/ latitude/, () => dice.mostly([(55 + dice.fraction() * 6).toFixed(4)], words("85.05 -16.4 86 0"))],
  [/ (radius|width|height)/, words("0 50 300 300 1000 9000 90000 900000 0.5")],
  [/ num-?vertices/, (shape) => shape.filter((token) => token === "longitude").length],
];

const BIT_VOCABULARY: Vocabulary = [
  [/^BITFIELD.* encoding/, words("u1 u4 i5 u8 i8 i16 u32 u63 i64 u64")],
  [/^BITFIELD.* offset/, words("0 3 13 #0 #1 #2 70")],
  [/^BITFIELD.* (value|increment)/, words("0 1 -1 -3 200 70000 9223372036854775807 -9223372036854775808")],
  [/^(SETBIT value|BITPOS bit)/, words("0 1")],
  [/^[GS]ETBIT offset/, words("0 1 7 8 13 70 -1")],
];

export function coreVocabulary(dice: Dice, group: string): Vocabulary {
  const byName = (shape: readonly string[]): boolean => shape.includes("BYLEX");
  const key = (): string => dice.mostly(TYPES[group]?.keys ?? ANY_KEYS, ANY_KEYS, 0.15);
  const bound = (shape: readonly string[]): string =>
    dice.pick(byName(shape) ? LEX_BOUNDS : shape.includes("BYSCORE") ? SCORE_BOUNDS : INTEGERS);
  return [
    // Ranges of names are defined only where all scores are equal.
    [/LEX.* key/, ["lex"]],
    [/^ZRANGE(STORE)? (key|source)/, (shape) => (byName(shape) ? "lex" : key())],
    [/ (key\d?|newkey|(source|dest|destination)(key)?|src|dst)$/, key],
    ...streamVocabulary(dice),
    ...geoVocabulary(dice),
    ...BIT_VOCABULARY,
    // Long past or far ahead, and far apart, so that the two servers' clocks do not matter.
    [/ unix-time-seconds/, words("1 4102444800 4102444900")],
    [/ unix-time/, words("1 4102444800000 4102444900500")],
    [/ (milli)?seconds/, () => dice.mostly([dice.int(1, 1e6) * 100_000], [0, -1])],
    [/^PFADD element/, () => dice.several(1, dice.pick([1, 5, 150]), () => `u${dice.int(0, 99_999)}`)],
    [/ (field|member\d?|element|pivot)$/, NAMES],
    [/[ -]value$/, () => dice.mostly(NAMES, ODD_VALUES)],
    [/^SORT.* pattern/, words("w:* w:* # nosort hash*->1 *->a")],
    [/ pattern/, words("* *s* ?ash* [a-c] [^a]* \\a *2 [ [c-a]*")],
    [/ (destination-db|db|index\d)/, words("0 1 1 16 -1")],
    [/ cursor/, ["0"]],
    [/ timeout/, words("0 1 0.5")],
    [/^SETRANGE offset/, words("0 1 4 20")],
    [/^(H?INCRBY|DECRBY) /, [...INTEGERS, "9223372036854775807"]],
    [/ (score|increment|weight)/, FLOATS],
    [/LEX.* (min|max)/, LEX_BOUNDS],
    [/ (min|max)$/, SCORE_BOUNDS],
    [/^ZRANGE(STORE)? (start|stop)/, bound],
    [/ type/, words("string hash ZSET")],
    [/ (start|stop|end|index|count|offset|rank|num-matches|len|length|limit)$/, INTEGERS],
  ];
}

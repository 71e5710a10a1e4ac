// Writes random commands from the `syntax` lines in commands/, and spoils some of them to reach the error paths.
import type { Random } from "../../../src/base/random.js";
import type { CommandSpec } from "../../../src/execution/family.js";

const words = (text: string) => text.split(" ");

const KEYS_BY_GROUP = {
  string: words("text number float"),
  hash: words("hash hash2"),
  list: words("list list2"),
  set: words("set set2"),
  "sorted-set": words("zset zset2"),
};
export const KEYS = [...Object.values(KEYS_BY_GROUP).flat(), "spare", "__proto__"];

export const STARTING_DATA = [
  "MSET text abcabca number 10 float 1.5 w:a 3 w:b 1 w:1 2 w:2 -1",
  "HSET hash a 1 b 0.1 c text",
  "HSET hash2 1 9223372036854775807",
  "RPUSH list a b c a 1 a",
  "RPUSH list2 10 2 1 -3",
  "SADD set a b c 1",
  "SADD set2 10 1 2",
  "ZADD zset 1 a 2 b 2 c 3.5 1 -inf 2",
  "ZADD zset2 0.1 a inf b -1 10",
  "ZADD lex 0 a 0 b 0 c 0 1 0 ab",
].map(words);

const NAMES = [...words("a a b b c 1 2 10 ab é"), ""];
const INTEGERS = words("0 0 1 1 2 3 5 -1 -1 -2 -3 -7 100 -100");
const FLOATS = words("0 1 2 -1 0.1 0.2 3.5 1e3 .5 1e-7 1e20 123456789.123456789 inf -inf +inf 0x10");
const SCORE_BOUNDS = words("-inf -inf +inf +inf 0 1 2 (1 (2 3.5 (inf (");
const LEX_BOUNDS = words("- - + + [a (a [b (c [ [ab");
const JUNK = [...words("x nan 1e999 1.5 -0 +1 01 -1 0 99999999999999999999 -9223372036854775808 NX LIMIT"), "", " 1"];

/** What may stand for a placeholder, by the first pattern that fits "COMMAND placeholder". */
const VOCABULARY: [RegExp, string[]][] = [
  [/^SORT.* pattern/, words("w:* w:* # nosort hash*->1 *->a")],
  [/ pattern/, words("* *s* ?ash* [a-c] [^a]* \\a *2 [ [c-a]*")],
  [/ (destination-db|db|index\d)/, words("0 1 1 16 -1")],
  [/ cursor/, ["0"]],
  [/ timeout/, words("0 1 0.5")],
  [/ numkeys/, words("1 2 2 3")],
  [/^SETRANGE offset/, words("0 1 4 20")],
  [/^(H?INCRBY|DECRBY) /, [...INTEGERS, "9223372036854775807"]],
  [/ (score|increment|weight)/, FLOATS],
  [/LEX.* (min|max)/, LEX_BOUNDS],
  [/ (min|max)/, SCORE_BOUNDS],
  [/ type/, words("string hash ZSET")],
  [/ (start|stop|end|index|count|offset|rank|num-matches|len|length|limit)$/, INTEGERS],
];

/** Expands `[optional]`, `<one | other>` and `repeated ...`, from the tokens up to the closing bracket. */
function expand(tokens: string[], random: Random): string[] {
  const choices: string[][] = [[]];
  for (let token; (token = tokens.shift()) && !"]>".includes(token);) {
    const choice = choices[choices.length - 1];
    if (token === "|") choices.push([]);
    else if (token === "...") choice.push(...(random() < 0.4 ? choice : []));
    else if (token === "<") choice.push(...expand(tokens, random));
    else if (token === "[") choice.push(...expand(tokens, random).slice(0, random() < 0.45 ? undefined : 0));
    else choice.push(token);
  }
  return choices[Math.floor(random() * choices.length)];
}

export function randomCommand(name: string, group: string, { syntax = "" }: CommandSpec, random: Random) {
  const pick = (items: string[]) => items[Math.floor(random() * items.length)];
  const shape = expand(syntax.match(/[[\]<>|]|[^\s[\]<>|]+/g) ?? [], random);
  const bounds = shape.includes("BYSCORE") ? SCORE_BOUNDS : shape.includes("BYLEX") ? LEX_BOUNDS : undefined;
  const byName = name.includes("LEX") || bounds === LEX_BOUNDS;

  const fill = (word: string) => {
    if (/^[A-Z]/.test(word)) return random() < 0.2 ? word.toLowerCase() : word;
    // Ranges of names are defined only where all scores are equal.
    if (byName && /^(key|source)$/.test(word)) return "lex";
    if (/^(key\d?|newkey|source|destination)$/.test(word))
      return pick((random() < 0.8 && KEYS_BY_GROUP[group]) || KEYS);
    // Long past or far ahead, and far apart, so that the two servers' clocks do not matter.
    if (word.startsWith("unix-time")) return pick(words("1 4102444800 4102444800000 4102444900000"));
    if (word.endsWith("seconds")) return `${Math.ceil(random() * 1e6)}00000`;
    if (word === "numkeys" && random() < 0.9) return `${shape.filter((other) => other === "key").length}`;
    if (bounds && /start|stop/.test(word)) return pick(bounds);
    if (/field|member|element|value|pivot/.test(word)) return pick(NAMES);
    return pick(VOCABULARY.find(([pattern]) => pattern.test(`${name} ${word}`))![1]);
  };

  const args = shape.map(fill);
  const spoiled = Math.floor(random() * (args.length + 1));
  if (random() < 0.15) args.splice(spoiled, Number(random() < 0.7), ...(random() < 0.7 ? [pick(JUNK)] : []));
  return [...words(name), ...args];
}

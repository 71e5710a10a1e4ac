// The JSON commands, drawn from their descriptions, on documents of any shape.
import { type Command, nameOf, type Step, wordsOf } from "../case.js";
import { describedIn } from "../descriptions.js";
import { cmd, words } from "../drawing/command.js";
import { drawDescribed, isDrawable, type Vocabulary } from "../drawing/described.js";
import type { Dice } from "../drawing/dice.js";
import { roughly } from "../drawing/slips.js";
import type { Compat } from "../emulator.js";
import type { Family } from "./family.js";
import { number, object, path, roughText, string, value, wideObject } from "./json-values.js";

const ROUNDS = 8;
const COMMANDS_PER_ROUND = 15;
const LISTENER = 1;

/** These tell of the real module's own tables, or pick one of several keys that tie. */
const NEVER_DRAWN = /^JSON\.DEBUG (KEYTABLE|MAX)/;

const vocabulary = (dice: Dice): Vocabulary => [
  [/ key$/, () => dice.mostly(["j"], words("k k none text"), 0.12)],
  [/ path$/, () => path(dice)],
  [/^JSON.STRAPPEND json/, () => roughText(dice, dice.chance(0.9) ? string(dice) : value(dice, 1))],
  [/^JSON.ARRINDEX json/, () => roughText(dice, value(dice, dice.pick([0, 0, 0, 1])))],
  [
    /^JSON.MERGE json/,
    () => roughText(dice, dice.chance(0.7) ? object(dice, 2).replace(/true|"x"/g, "null") : value(dice, 1)),
  ],
  [/ json$/, () => roughText(dice, value(dice, 2))],
  // Libraries round other powers differently in the last place.
  [/^JSON.NUMPOWBY number/, words("0 1 2 2 0.5 x")],
  [/ number$/, () => roughText(dice, dice.chance(0.95) ? number(dice) : value(dice, 1))],
  [/ (indent|newline|space)$/, ["", " ", "\t", "\n", "__"]],
  [/ (index|start|stop)$/, words("0 0 1 1 2 3 -1 -1 -2 -9 9")],
];

/** valkey-json goes on to use the memory of matches that lay within one that it has just changed. */
function usesFreedMemory(command: Command): boolean {
  const [, , path = ""] = wordsOf(command);
  if (/^JSON\.(ARRAPPEND|ARRINSERT)$/.test(nameOf(command))) return path.includes("..") && !/\.\.[a-z]+$/.test(path);
  return /^JSON\.(ARRPOP|ARRTRIM|CLEAR)$/.test(nameOf(command)) && path.includes("..");
}

/** valkey-json aborts if one assignment of JSON.MSET takes away what a later one needs. */
function mayAbort(command: Command): boolean {
  const keys = wordsOf(command).filter((_, at) => at % 3 === 1);
  return nameOf(command) === "JSON.MSET" && new Set(keys).size < keys.length;
}

/** valkey-json sends a reply for each match of a legacy path, after which no reply belongs to its command. */
const mayAnswerTwice = (command: Command): boolean =>
  nameOf(command) === "JSON.RESP" && /^(?!\$).*([*,:?]|\.\.)/s.test(wordsOf(command)[2] ?? "");

const UNSAFE_FOR_VALKEY = [usesFreedMemory, mayAbort, mayAnswerTwice];

function withFormat(dice: Dice, command: Command): Command {
  if (!/^JSON\.(GET|ARRPOP|SET)$/.test(nameOf(command)) || !dice.chance(0.2)) return command;
  const option = ["FORMAT", dice.pick(words("EXPAND EXPAND EXPAND1 EXPAND1 STRING STRINGS JSON"))];
  return command.toSpliced(nameOf(command) === "JSON.SET" ? command.length : dice.pick([2, 2, 3]), 0, ...option);
}

function* drawCase(dice: Dice, compat: Compat): Generator<Command | Step> {
  const described = describedIn("json", compat).filter((one) => isDrawable(one) && !NEVER_DRAWN.test(one.name));
  const usual = described.filter(({ name }) => /^JSON\.(GET|SET)$/.test(name));
  const isHeard = dice.chance(0.25);
  if (isHeard) {
    yield cmd`CONFIG SET notify-keyspace-events EAm`;
    yield { client: LISTENER, send: cmd`PSUBSCRIBE *` };
  }
  yield cmd`SET text 1`;
  for (let round = 0; round < ROUNDS; round++) {
    yield cmd`JSON.SET j $ ${dice.chance(0.85) ? object(dice, 3) : dice.chance(0.2) ? wideObject(dice) : value(dice, 3)}`;
    yield cmd`JSON.SET k . ${value(dice, 2)}`;
    if (dice.chance(0.2)) yield cmd`PEXPIREAT j 4102444800000`;
    if (compat !== "redis" && dice.chance(0.1)) yield cmd`CONFIG SET json.max-path-limit ${dice.pick([2, 3, 4, 128])}`;
    for (let step = 0; step < COMMANDS_PER_ROUND; step++) {
      const description = dice.pick(dice.chance(0.25) ? usual : described);
      const drawn = drawDescribed(dice, description, vocabulary(dice));
      const command = roughly(dice, compat === "redis" ? withFormat(dice, drawn) : drawn, 0.06);
      if (compat !== "redis" && UNSAFE_FOR_VALKEY.some((isUnsafe) => isUnsafe(command))) continue;
      yield command;
      if (description.flags.includes("write") && dice.chance(0.3)) yield cmd`JSON.GET j`;
    }
    yield* [cmd`JSON.MGET j k none $`, cmd`PEXPIRETIME j`];
    if (isHeard) yield { client: LISTENER, send: cmd`PING` };
  }
}

export const jsonFamily: Family = { name: "json", group: "json", draw: drawCase };

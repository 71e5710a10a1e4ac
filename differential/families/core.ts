// The commands of each data type, drawn from their descriptions.
import { type Command, nameOf, type Step, wordsOf } from "../case.js";
import { describedIn } from "../descriptions.js";
import { cmd, words } from "../drawing/command.js";
import { drawDescribed, isDrawable } from "../drawing/described.js";
import type { Dice } from "../drawing/dice.js";
import { roughly } from "../drawing/slips.js";
import type { Compat } from "../emulator.js";
import { needsLaterRedis } from "../later-redis.js";
import { BASIC_GROUPS, coreVocabulary, TYPES } from "./core-vocabulary.js";
import type { Family } from "./family.js";

const STEPS = 120;
const LISTENER = 1;

/** MIGRATE would call another server, and a payload of RESTORE cannot be drawn. */
const NEVER_DRAWN = /^(MIGRATE|RESTORE)/;
/** These leave little to test for the steps after them: no data, or other data on each server. */
const SELDOM_DRAWN = /^(FLUSH|SWAPDB|SPOP)/;

/** Gives a function that draws commands of these groups. */
export function coreCommands(dice: Dice, compat: Compat, groups: readonly string[]): () => Command {
  const vocabularies = new Map(groups.map((group) => [group, coreVocabulary(dice, group)]));
  const described = groups
    .flatMap((group) => describedIn(group, compat))
    .filter((one) => isDrawable(one) && !one.flags.includes("admin") && !NEVER_DRAWN.test(one.name))
    .filter(({ name }) => !SELDOM_DRAWN.test(name) || dice.chance(0.15));
  return () => {
    const description = dice.pick(described);
    if (!description) return cmd`DBSIZE`;
    const command = drawDescribed(dice, description, vocabularies.get(description.group) ?? []);
    const spoiled = roughly(dice, command, 0.12, words(description.name).length);
    return compat === "redis" && needsLaterRedis(spoiled) ? cmd`DBSIZE` : spoiled;
  };
}

export const startingData = (groups: readonly string[] = BASIC_GROUPS): Command[] =>
  [...new Set(groups)].flatMap((group) => TYPES[group]?.data ?? []).map(words);

function* drawCase(dice: Dice, compat: Compat, group: string): Generator<Command | Step> {
  const groups = [...BASIC_GROUPS, group];
  const isHeard = dice.chance(0.3);
  const [own, generic] = [[group], ["generic"]].map((from) => coreCommands(dice, compat, from));
  for (const setting of TYPES[group]?.settings ?? []) if (dice.chance(0.35)) yield words(`CONFIG SET ${setting}`);
  if (isHeard) {
    yield cmd`CONFIG SET notify-keyspace-events ${dice.pick(["EA", "EAn", "KA", "EAm"])}`;
    yield { client: LISTENER, send: cmd`PSUBSCRIBE *` };
  }
  for (let step = 0; step < STEPS; step++) {
    if (step % (STEPS / 3) === 0) yield* [cmd`FLUSHALL`, ...startingData(groups)];
    const command = dice.chance(0.05) ? generic() : own();
    // SORT looks keys up in no defined order, and misses are announced in that.
    if (!(isHeard && nameOf(command).startsWith("SORT") && wordsOf(command).some((word) => /^BY$/i.test(word))))
      yield command;
    if (isHeard && step % 5 === 4) yield { client: LISTENER, send: cmd`PING` };
    if (step % (STEPS / 6) === STEPS / 6 - 1)
      for (const { keys, readBack } of [TYPES[group] ?? TYPES[dice.pick(BASIC_GROUPS)]])
        for (const key of keys)
          yield* [words(readBack.replace("_", key)), cmd`PEXPIRETIME ${key}`, cmd`OBJECT ENCODING ${key}`];
  }
}

export const coreFamilies: readonly Family[] = [...Object.keys(TYPES), "generic"].map((name) => ({
  name,
  group: "core",
  draw: (dice, compat) => drawCase(dice, compat, name),
}));

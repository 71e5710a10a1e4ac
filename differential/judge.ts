import { compare } from "../src/transfer/compare.js";
import type { Verdict } from "../src/transfer/verdict.js";
import { errorIn, inside, isArray, type Noted } from "../src/transfer/notation.js";
import { spell } from "../src/transfer/order.js";
import { type Command, nameOf, type Step, wordsOf } from "./case.js";
import { hasFlag } from "./descriptions.js";
import type { Compat } from "./emulator.js";
import { asOfRedis80 } from "./later-redis.js";

export interface Standard {
  readonly compat: Compat;
  /** The commands for which nothing is tolerated. */
  readonly exact?: readonly string[];
}

export interface Judgement {
  /** The step that brought the replies, which for a queued command is the EXEC. */
  readonly at: number;
  readonly command: Command;
  readonly ours: Noted;
  readonly theirs: Noted;
  readonly verdict: Verdict;
}

/** The words of FT.CREATE by the name of the index. */
type Schemas = Map<string, readonly string[]>;

/** Redis's results follow from the order of the writes alone, so every digit counts, and the order of ties. */
const isRepeatable = (command: Command): boolean =>
  /^FT\.(SEARCH|AGGREGATE)$/.test(nameOf(command)) &&
  !wordsOf(command).some((word) => /^(WITHCURSOR|RANDOM_SAMPLE)$/i.test(word));

function verdictOn(
  command: Command,
  ours: Noted,
  theirs: Noted,
  { compat, exact }: Standard,
  schemas: Schemas,
): Verdict {
  if (JSON.stringify(ours) === JSON.stringify(theirs)) return "agrees";
  // The real server keeps a whole result of INCRBYFLOAT as text, and we cannot tell that from a written integer.
  if (nameOf(command) === "OBJECT" && ours === "int" && theirs === "embstr") return "replies that vary by nature";
  const isExact = exact?.includes(nameOf(command)) || (compat === "redis" && isRepeatable(command));
  if (isExact) return spell(ours) === spell(theirs) ? "agrees" : "differs";
  return compare(wordsOf(command), ours, compat === "redis" ? asOfRedis80(command, theirs) : theirs, compat, schemas);
}

/** Whether the servers may hold different data from here on, so that later differences would be mere echoes. */
function parts({ command, ours, theirs, verdict }: Judgement): boolean {
  const errors = [ours, theirs].filter((reply) => errorIn(reply) !== undefined).length;
  if (verdict === "agrees" || errors === 2 || hasFlag(command, "readonly")) return false;
  return hasFlag(command, "write") || (verdict === "differs" && errors === 1);
}

/** Judges reply by reply, for as long as the two servers hold the same data. */
export function judge(
  steps: readonly Step[],
  allOurs: readonly Noted[],
  allTheirs: readonly Noted[],
  standard: Standard,
): Judgement[] {
  const judgements: Judgement[] = [];
  const schemas: Schemas = new Map();
  const queues = new Map<number, Command[]>();
  for (const [at, { send, client = 0 }] of steps.entries()) {
    const [ours, theirs] = [allOurs[at], allTheirs[at]];
    if (nameOf(send) === "MULTI" && inside("+", theirs) === "OK") queues.set(client, []);
    const queue = queues.get(client) ?? [];
    if (inside("+", theirs) === "QUEUED") queue.push(send);

    const ranQueue =
      nameOf(send) === "EXEC" && [ours, theirs].every((reply) => isArray(reply) && reply.length === queue.length);
    const answered: [Command, Noted, Noted][] = ranQueue
      ? queue.map((command, n) => [command, (ours as Noted[])[n], (theirs as Noted[])[n]])
      : [[send, ours, theirs]];
    for (const [command, ours, theirs] of answered) {
      const words = wordsOf(command);
      if (nameOf(command) === "FT.CREATE" && inside("+", theirs) === "OK") schemas.set(words[1], words);
      const judgement = { at, command, ours, theirs, verdict: verdictOn(command, ours, theirs, standard, schemas) };
      judgements.push(judgement);
      if (parts(judgement)) return judgements;
    }
  }
  return judgements;
}

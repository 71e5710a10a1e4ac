import { randomInt } from "node:crypto";
import { parseArgs } from "node:util";
import { StructuredError } from "../src/base/errors.js";
import { type Address, parseAddress } from "../src/transfer/remote.js";
import type { Compat } from "./emulator.js";
import type { Standard } from "./judge.js";

export const USAGE = `Usage: npm run differential -- --against URL --compat NAME [options]

  --against URL    an empty real server, or any node of a cluster, which is written to and flushed
  --compat NAME    the profile that should answer as it does
  --restart LINE   a shell command that starts the server again after a crash
  --seed N         by default a new one
  --minutes M      when to stop: after this time,
  --replies N      or this many replies; by default 20000
  --only A,B       families, groups of them, or cases such as hash-3
  --cases FILE     plays written cases instead: redis-cli lines, an empty line between cases
  --examples N     how many differences of one symptom to shrink and show; by default 2
  --exact A,B      commands for which nothing is tolerated
  --save FILE      appends the shrunk or written cases, with the server's replies, for npm test`;

const DEFAULT_REPLIES = 20_000;
const DEFAULT_EXAMPLES = 2;

export interface Options extends Standard {
  readonly against: Address;
  readonly restart?: string;
  readonly seed: number;
  readonly minutes: number;
  readonly replies: number;
  readonly examples: number;
  readonly only?: readonly string[];
  readonly cases?: string;
  readonly save?: string;
}

function numberOf(flag: string, text: string | undefined, fallback: number): number {
  if (text === undefined) return fallback;
  if (!/^\d+(\.\d+)?$/.test(text)) throw new StructuredError("a number is needed", { flag: `--${flag}`, text });
  return Number(text);
}

export function readOptions(args: string[]): Options {
  const text = { type: "string" } as const;
  const limits = { seed: text, minutes: text, replies: text, examples: text };
  const { values } = parseArgs({
    args,
    options: {
      against: text,
      compat: text,
      only: text,
      cases: text,
      exact: text,
      save: text,
      restart: text,
      ...limits,
    },
  });
  if (values.against === undefined || values.compat === undefined) throw new StructuredError(USAGE);
  return {
    against: parseAddress(values.against),
    compat: values.compat as Compat,
    restart: values.restart,
    seed: numberOf("seed", values.seed, randomInt(2 ** 31)),
    minutes: numberOf("minutes", values.minutes, Infinity),
    replies: numberOf("replies", values.replies, values.minutes || values.cases ? Infinity : DEFAULT_REPLIES),
    examples: numberOf("examples", values.examples, values.cases ? Infinity : DEFAULT_EXAMPLES),
    only: values.only?.split(","),
    exact: values.exact?.toUpperCase().split(","),
    cases: values.cases,
    save: values.save,
  };
}

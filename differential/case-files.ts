// Cases as people write them, in redis-cli's lines, and as the tests keep them, with the real server's replies.
import { appendFileSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { gunzipSync } from "node:zlib";
import { StructuredError } from "../src/base/errors.js";
import { splitArguments } from "../src/protocol/inline.js";
import { type Noted, noteCommand } from "../src/transfer/notation.js";
import type { Case, Step } from "./case.js";
import type { Compat } from "./emulator.js";
import type { Comparison } from "./tester.js";

export interface RecordedCase extends Case {
  readonly compat: Compat;
  /** Of a cluster. */
  readonly nodes?: number;
  readonly steps: readonly (Step & { readonly want: Noted })[];
}

const CLIENT = /^(\d+)> /;

const escapeByte = (byte: number): string => `\\x${byte.toString(16).padStart(2, "0")}`;

/** As redis-cli reads it. Text of other scripts stays legible. */
function typed(arg: Step["send"][number]): string {
  if (typeof arg !== "string") return `"${Array.from(Buffer.from(arg.base64, "base64"), escapeByte).join("")}"`;
  if (/^[^\s"'\p{C}]+$/u.test(arg)) return arg;
  if (!/['\p{C}]|\\$/u.test(arg) && /["\\]/.test(arg)) return `'${arg}'`;
  const escaped = arg.replace(/["\\]/g, "\\$&");
  return `"${escaped.replace(/\p{C}/gu, (char) => Array.from(Buffer.from(char), escapeByte).join(""))}"`;
}

export const lineOf = ({ send, client }: Step): string => (client ? `${client}> ` : "") + send.map(typed).join(" ");

function stepOf(line: string): Step {
  const argv = splitArguments(line.replace(CLIENT, ""));
  if (!argv?.length) throw new StructuredError("a line is not a command", { line });
  const client = Number(CLIENT.exec(line)?.[1] ?? 0);
  return { send: noteCommand(argv), ...(client > 0 && { client }) };
}

/** An empty line ends a case, and `#` begins a comment. */
export const readWrittenCases = (file: string): Case[] =>
  readFileSync(file, "latin1")
    .split(/\n\s*\n/)
    .map((block) => block.split("\n").filter((line) => !/^\s*(#|$)/.test(line)))
    .filter((lines) => lines.length > 0)
    .map((lines, at) => ({ name: `${basename(file)}-${at + 1}`, steps: lines.map(stepOf) }));

export function saveCase(file: string, compat: Compat, nodes: number, { name, steps, theirs }: Comparison): void {
  const recorded: RecordedCase = {
    name,
    compat,
    ...(nodes > 1 && { nodes }),
    steps: steps.map((step, at) => ({ ...step, want: theirs[at] })),
  };
  appendFileSync(file, `${JSON.stringify(recorded)}\n`);
}

/** A large file may be gzipped. */
export const readRecordedCases = (file: string | URL): RecordedCase[] =>
  (String(file).endsWith(".gz") ? gunzipSync(readFileSync(file)) : readFileSync(file))
    .toString()
    .split("\n")
    .filter((line) => line !== "")
    .map((line) => JSON.parse(line) as RecordedCase);

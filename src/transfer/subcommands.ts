import { parseArgs } from "node:util";
import type { Bytes } from "../base/bytes.js";
import { StructuredError } from "../base/errors.js";
import { quoteArgument } from "../protocol/inline.js";
import { exportFolder, exportServer, writeExport } from "./export.js";
import { readRecording } from "./recording.js";
import { parseAddress } from "./remote.js";
import { type Difference, type Tally, verify } from "./verify.js";
import { type ToolName, USAGES } from "./usage.js";

const LONGEST_SHOWN = 1000;
const TEXT = { type: "string" } as const;

const print = (line: string): void => void process.stdout.write(`${line}\n`);

async function runExport(args: string[]): Promise<number> {
  const options = { dir: TEXT, from: TEXT, output: TEXT };
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const { dir, from, output } = values;
  if (positionals.length > 0 || (dir === undefined) === (from === undefined))
    throw new StructuredError(`usage: ${USAGES.export}`);
  const pieces =
    from === undefined
      ? await exportFolder(dir as string, (line) => void process.stderr.write(`${line}\n`))
      : await exportServer(parseAddress(from));
  await writeExport(pieces, output);
  return 0;
}

async function runVerify(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({ args, options: { against: TEXT }, allowPositionals: true });
  if (positionals.length !== 1 || values.against === undefined) throw new StructuredError(`usage: ${USAGES.verify}`);
  const address = parseAddress(values.against);
  const tally = await verify(await readRecording(positionals[0]), address, (difference) => print(show(difference)));
  print(summarize(tally));
  return tally.has("differs") ? 1 : 0;
}

const clip = (text: string): string => (text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}...` : text);

const typed = (arg: Bytes): string => (/^[!#-&(-[\]-~]+$/.test(arg) ? arg : quoteArgument(arg));

const show = ({ line, argv, ours, theirs }: Difference): string =>
  [
    `line ${line}: ${clip(argv.map(typed).join(" "))}`,
    `  emulator: ${ours === undefined ? "accepted it" : clip(JSON.stringify(ours))}`,
    `  server:   ${clip(JSON.stringify(theirs))}`,
  ].join("\n");

function summarize(tally: Tally): string {
  const skipped = [...tally].filter(([outcome]) => outcome !== "agrees" && outcome !== "differs");
  const skippedCount = skipped.reduce((sum, [, count]) => sum + count, 0);
  return [
    `${tally.get("agrees") ?? 0} agree, ${tally.get("differs") ?? 0} differ, ${skippedCount} skipped`,
    ...skipped.map(([reason, count]) => `  ${count} skipped: ${reason}`),
  ].join("\n");
}

/** Each takes the words after its name, and resolves to the exit code. */
export const SUBCOMMANDS: Readonly<Record<ToolName, (args: string[]) => Promise<number>>> = {
  export: runExport,
  verify: runVerify,
};

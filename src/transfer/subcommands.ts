import { parseArgs, type ParseArgsConfig } from "node:util";
import { type Bytes, encodeUtf8 } from "../base/bytes.js";
import { describe, StructuredError } from "../base/errors.js";
import { quoteArgument } from "../protocol/inline.js";
import { exportPieces } from "../storage/export.js";
import { Cluster } from "./cluster.js";
import { Download, type Note } from "./download.js";
import { exportFolder, exportServer } from "./export.js";
import { importToFile, importToFolder, profileOf } from "./import.js";
import { writeOutput } from "./output.js";
import { readRecording } from "./recording.js";
import { parseAddress } from "./remote.js";
import { upload } from "./upload.js";
import type { Difference, Tally } from "./referee.js";
import { verify } from "./verify.js";
import { type ToolName, USAGES } from "./usage.js";

const LONGEST_SHOWN = 1000;
const TEXT = { type: "string" } as const;
const TEXTS = { type: "string", multiple: true } as const;

const print = (line: string): void => void process.stdout.write(`${line}\n`);

const tell = (line: string): void => void process.stderr.write(`${line}\n`);

const note: Note = (message, context) => tell(describe(message, context));

const usage = (tool: ToolName): StructuredError => new StructuredError(`usage: ${USAGES[tool]}`);

/** The parser's own errors quote a word that it does not expect, and that may be a URL with its password. */
function parse<Config extends ParseArgsConfig>(tool: ToolName, config: Config): ReturnType<typeof parseArgs<Config>> {
  try {
    return parseArgs(config);
  } catch {
    throw usage(tool);
  }
}

async function runExport(args: string[]): Promise<number> {
  const options = { dir: TEXT, from: TEXT, output: TEXT, to: TEXT, replace: { type: "boolean" } } as const;
  const { dir, from, output, to, replace = false } = parse("export", { args, options }).values;
  if ((dir === undefined) === (from === undefined) || (to === undefined ? replace : output !== undefined))
    throw usage("export");
  const target = to === undefined ? undefined : parseAddress(to);
  const source = from === undefined ? await exportFolder(dir as string, tell) : await exportServer(parseAddress(from));
  if (target) note("Sent and checked", await upload(source, target, { replaces: replace }));
  else await writeOutput("export", exportPieces(source.writes()), output);
  return 0;
}

async function runImport(args: string[]): Promise<number> {
  const options = { from: TEXT, output: TEXT, dir: TEXT, compat: TEXT, limit: TEXT, match: TEXTS };
  const { from, output, dir, compat, limit, match = ["*"] } = parse("import", { args, options }).values;
  if (from === undefined || dir === "" || (dir === undefined ? compat : output) !== undefined) throw usage("import");
  if (limit !== undefined && !/^\d+$/.test(limit)) throw new StructuredError("--limit must be a whole number");
  const cluster = await Cluster.connect(parseAddress(from));
  try {
    const download = new Download(cluster, { patterns: match.map(encodeUtf8), limit: Number(limit ?? Infinity) }, note);
    const profile = compat ?? (await profileOf(cluster));
    await (dir === undefined ? importToFile(download, output) : importToFolder(download, dir, profile, note));
    note("Imported", { ...download.copied, compat: profile });
    return download.wasRefused ? 1 : 0;
  } finally {
    cluster.abandon();
  }
}

async function runVerify(args: string[]): Promise<number> {
  const { values, positionals } = parse("verify", { args, options: { against: TEXT }, allowPositionals: true });
  if (positionals.length !== 1 || values.against === undefined) throw usage("verify");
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
  import: runImport,
  verify: runVerify,
};

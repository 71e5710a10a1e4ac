import { type Bytes, detach, toBuffer } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import { files } from "../base/files.js";
import { decodeLines } from "../base/text-file.js";
import { splitArguments } from "../protocol/inline.js";
import { commandsIn } from "./commands-in.js";

export interface FixtureCommand {
  readonly line: number;
  readonly argv: readonly Bytes[];
}

const [CR, LF] = Buffer.from("\r\n");
/** Also where files that have one were joined together. */
const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;
const BLANK_OR_COMMENT = /^[ \t]*(#|$)/;
const RAW_RESP = /^(\xef\xbb\xbf)?(?=[\r\n]*\*\d+\r\n)/;

/** Reads commands as typed into redis-cli, or raw RESP. */
export async function readFixture(file: string): Promise<FixtureCommand[]> {
  const content = await files()
    .readFile(file)
    .catch((error: unknown) => {
      throw new StructuredError("cannot read the fixture", { file, cause: messageOf(error) });
    });
  const mark = RAW_RESP.exec(content.toString("latin1", 0, 256))?.[0];
  if (mark !== undefined) return parseResp(content.subarray(mark.length), file);

  const lines = decodeLines(content, file).map((line) => line.replace(BYTE_ORDER_MARK, ""));
  if (!lines.find((line) => !BLANK_OR_COMMENT.test(line))?.startsWith("*")) return parseTyped(lines, file);
  // RESP that was saved as text. If that has changed a value, the value's declared length gives it away.
  const start = lines.findIndex((line) => line.startsWith("*"));
  return parseResp(toBuffer(lines.fill("", 0, start).join("\r\n")), file);
}

function parseTyped(lines: readonly Bytes[], file: string): FixtureCommand[] {
  return lines.flatMap((text, index) => {
    const argv = BLANK_OR_COMMENT.test(text) ? [] : splitArguments(text);
    if (!argv) throw new StructuredError("unbalanced quotes in the fixture", { file, line: index + 1 });
    return argv.length > 0 ? [{ line: index + 1, argv: argv.map(detach) }] : [];
  });
}

function parseResp(content: Buffer, file: string): FixtureCommand[] {
  const resp = content.at(-1) === LF ? content : Buffer.concat([content, toBuffer("\r\n")]);
  const commands: FixtureCommand[] = [];
  let line = 1;
  let at = 0;
  const moveToCommandAfter = (end: number): void => {
    for (; at < end || resp[at] === CR || resp[at] === LF; at++) if (resp[at] === LF) line++;
  };
  try {
    moveToCommandAfter(0);
    for (const { argv, end } of commandsIn(resp)) {
      if (!argv[0].startsWith("#")) commands.push({ line, argv });
      moveToCommandAfter(end);
    }
    if (resp.toString("latin1", at).trim() !== "") throw new Error("the file ends in the middle of a command");
  } catch (error) {
    throw new StructuredError("malformed RESP in the fixture", { file, line, cause: messageOf(error) });
  }
  return commands;
}

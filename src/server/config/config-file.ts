import { resolve } from "node:path";
import { type Bytes, decodeUtf8 } from "../../base/bytes.js";
import { type Context, messageOf, StructuredError } from "../../base/errors.js";
import { files } from "../../base/files.js";
import { decodeLines } from "../../base/text-file.js";
import { splitArguments } from "../../protocol/inline.js";
import type { Directive } from "./configuration.js";
import { SERVER_SETTINGS } from "./settings.js";

/** The settings in effect here that take several words. For any other, a second word is a mistake. */
const TAKES_SEVERAL = new Set(["bind", "client-output-buffer-limit", "tls-protocols"]);

/** Reads a file in the format of valkey.conf, following `include`. The name `-` stands for standard input. */
export async function readConfigFile(file: string, includedFrom: readonly string[] = []): Promise<Directive[]> {
  if (includedFrom.includes(resolve(file))) throw new StructuredError("config file includes itself", { file });
  const content = await (file === "-" ? readStandardInput() : files().readFile(file)).catch((error: unknown) => {
    throw new StructuredError("cannot read the config file", { file, cause: messageOf(error) });
  });
  const directives: Directive[] = [];
  for (const [index, line] of decodeLines(content, file).entries()) {
    if (/^[ \t]*(#|$)/.test(line)) continue;
    const origin = { file, line: index + 1 };
    const words = splitArguments(line);
    if (!words) throw new StructuredError("unbalanced quotes in the config file", origin);
    if (words.length > 0) directives.push(directiveOf(words[0], words.slice(1), origin));
  }
  return expandIncludes(directives, [...includedFrom, resolve(file)]);
}

export async function expandIncludes(
  directives: readonly Directive[],
  from: readonly string[] = [],
): Promise<Directive[]> {
  const expanded: Directive[][] = [];
  for (const directive of directives)
    expanded.push(directive.name === "include" ? await readConfigFile(decodeUtf8(directive.value), from) : [directive]);
  return expanded.flat();
}

/** A setting's name with the words after it. */
export function directiveOf(word: Bytes, values: readonly Bytes[], origin?: Context): Directive {
  const name = word.toLowerCase();
  const takesOne = Object.hasOwn(SERVER_SETTINGS, name) && !TAKES_SEVERAL.has(name);
  if (takesOne && values.length !== 1)
    throw new StructuredError("setting takes exactly one value", { name, ...origin });
  return { name, value: values.join(" "), words: values, origin };
}

async function readStandardInput(): Promise<Buffer> {
  return Buffer.concat((await process.stdin.toArray()) as Buffer[]);
}

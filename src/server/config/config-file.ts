import { basename, dirname, resolve } from "node:path";
import { type Bytes, decodeUtf8, encodeUtf8 } from "../../base/bytes.js";
import { type Context, messageOf, StructuredError } from "../../base/errors.js";
import { files } from "../../base/files.js";
import { matchesGlob } from "../../base/glob.js";
import { decodeLines } from "../../base/text-file.js";
import { splitArguments } from "../../protocol/inline.js";
import { CONFIG_FILE, type Directive } from "./configuration.js";
import { SERVER_SETTINGS } from "./settings.js";

/** The settings in effect here that take several words. For any other, a second word is a mistake. */
const TAKES_SEVERAL = new Set(["bind", "client-output-buffer-limit", "tls-protocols"]);

const exists = (path: string): Promise<boolean> =>
  files()
    .access(path)
    .then(
      () => true,
      () => false,
    );

/** Follows `include`. A relative path is sought in the `dir` that holds by then, where the real server would be. */
class Includer {
  private dir = "";
  private readonly open: string[] = [];

  async expand(directives: readonly Directive[]): Promise<Directive[]> {
    const expanded: Directive[][] = [];
    for (const directive of directives) {
      if (directive.name === "dir") this.dir = decodeUtf8(directive.value);
      if (directive.name !== "include") expanded.push([directive]);
      else for (const file of await this.filesOf(decodeUtf8(directive.value))) expanded.push(await this.read(file));
    }
    return expanded.flat();
  }

  private async filesOf(pattern: string): Promise<string[]> {
    const inDir = resolve(this.dir, pattern);
    if (!/[*?[]/.test(basename(pattern))) return [this.dir && (await exists(inDir)) ? inDir : pattern];
    const names = await files()
      .readdir(dirname(inDir))
      .catch((): string[] => []);
    const matches = names.filter((name) => !name.startsWith(".") && matchesGlob(basename(pattern), name));
    return matches.sort().map((name) => resolve(dirname(inDir), name));
  }

  private async read(file: string): Promise<Directive[]> {
    if (this.open.includes(resolve(file))) throw new StructuredError("config file includes itself", { file });
    const content = await (file === "-" ? readStandardInput() : files().readFile(file)).catch((error: unknown) => {
      throw new StructuredError("cannot read the config file", { file, cause: messageOf(error) });
    });
    this.open.push(resolve(file));
    const directives = await this.expand(parse(content, file));
    this.open.pop();
    return directives;
  }
}

function parse(content: Buffer, file: string): Directive[] {
  return decodeLines(content, file).flatMap((line, index) => {
    if (/^[ \t]*(#|$)/.test(line)) return [];
    const origin = { file, line: index + 1 };
    const words = splitArguments(line, "joins");
    if (!words) throw new StructuredError("unbalanced quotes in the config file", origin);
    return words.length > 0 ? [directiveOf(words[0], words.slice(1), origin)] : [];
  });
}

/**
 * In a file, `tls-port 0` may mean what it means to the real server, that there is no TLS, and not a free port.
 * That is so if its certificate does not exist and clients have another way in.
 */
async function withoutUnusedTls(directives: Directive[]): Promise<Directive[]> {
  const [port, tlsPort, certificate] = ["port", "tls-port", "tls-cert-file"].map((wanted) =>
    directives.findLast(({ name }) => name === wanted),
  );
  const mayBeOff = tlsPort?.origin && tlsPort.value === "0" && certificate?.origin && port?.value !== "0";
  const isOff = mayBeOff && !(await exists(decodeUtf8(certificate.value)));
  return isOff ? directives.filter(({ name }) => name !== "tls-port") : directives;
}

/** The lines of a file in the format of valkey.conf, if one is named, and then the others. `-` is standard input. */
export async function readConfig(file: string | undefined, others: readonly Directive[]): Promise<Directive[]> {
  const first = file === undefined ? [] : [{ name: "include", value: encodeUtf8(file) }];
  const source = file === undefined || file === "-" ? [] : [{ name: CONFIG_FILE, value: encodeUtf8(resolve(file)) }];
  return withoutUnusedTls(await new Includer().expand([...source, ...first, ...others]));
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

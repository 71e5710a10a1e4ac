// The first line of a script, `#!lua flags=no-writes,allow-oom`, and of a library, `#!lua name=shop`.
import type { Bytes } from "../base/bytes.js";
import type { Flavor } from "../profiles/identity.js";
import { CommandError, refusal } from "../protocol/errors.js";
import { splitArguments } from "../protocol/inline.js";
import { WORDING } from "./wording.js";

/** In the order in which FUNCTION LIST gives them. */
export const FLAGS: readonly Bytes[] = ["no-writes", "allow-oom", "allow-stale", "no-cluster", "allow-cross-slot-keys"];

export const isValidName = (name: Bytes): boolean => /^\w+$/.test(name);

export const invalidName = (of: "Library" | "Function"): string =>
  `${of} names can only contain letters, numbers, or underscores(_) and must be at least one character long`;

const badShebang = (problem: string, word: Bytes, wireText: Bytes): CommandError =>
  new CommandError(problem, { word }, `ERR ${wireText}`);

/** The text with its first line left empty, so that line numbers hold. */
export const withoutShebang = (text: Bytes): Bytes => (text.startsWith("#!") ? text.slice(text.indexOf("\n")) : text);

function parseFlags(option: Bytes): Bytes[] {
  if (!option.startsWith("flags="))
    throw badShebang("unknown shebang option", option, `Unknown lua shebang option: ${option}`);
  const list = option.slice("flags=".length);
  const flags = list === "" ? [] : list.split(",");
  const unknown = flags.find((flag) => !FLAGS.includes(flag));
  if (unknown === undefined) return flags;
  throw badShebang("unknown shebang flag", unknown, `Unexpected flag in script shebang: ${unknown}`);
}

/** Undefined without a shebang: such a script declares nothing, and is judged by what it does. */
export function scriptFlagsOf(body: Bytes, flavor: Flavor): Set<Bytes> | undefined {
  if (!body.startsWith("#!")) return undefined;
  if (!body.includes("\n")) throw refusal("Invalid script shebang");
  const [first, ...options] = splitArguments(body.slice(0, body.indexOf("\n"))) ?? [];
  if (first === undefined) throw refusal("Invalid engine in script shebang");
  const engine = first.slice("#!".length);
  const unknownEngine = badShebang("unknown engine", engine, WORDING[flavor].unknownEngine(engine));
  if (flavor === "redis" && engine !== "lua") throw unknownEngine;
  const flags = new Set(options.flatMap(parseFlags));
  if (engine.toLowerCase() !== "lua") throw unknownEngine;
  return flags;
}

export function libraryNameOf(source: Bytes): Bytes {
  if (!source.startsWith("#!")) throw refusal("Missing library metadata");
  const [first, ...options] = (source.includes("\n") && splitArguments(source.slice(0, source.indexOf("\n")))) || [];
  if (first === undefined) throw refusal("Invalid library metadata");
  for (const [at, option] of options.entries()) {
    if (!/^name=/i.test(option))
      throw badShebang("unknown shebang option", option, `Invalid metadata value given: ${option}`);
    if (at > 0) throw refusal("Invalid metadata value, name argument was given multiple times");
  }
  if (options.length === 0) throw refusal("Library name was not given");
  const [engine, name] = [first.slice("#!".length), options[0].slice("name=".length)];
  if (!isValidName(name)) throw refusal(invalidName("Library"));
  if (engine.toLowerCase() !== "lua") throw badShebang("unknown engine", engine, `Engine '${engine}' not found`);
  return name;
}

import type * as Crypto from "node:crypto";
import type { Bytes } from "../base/bytes.js";
import { lazyPackage } from "../base/lazy.js";
import { CommandError, refusal } from "../protocol/errors.js";

const crypto = lazyPackage<typeof Crypto>("node:crypto");

export const sha1Hex = (bytes: Bytes): Bytes => crypto().createHash("sha1").update(bytes, "latin1").digest("hex");

const FLAGS = new Set(["no-writes", "allow-oom", "allow-stale", "no-cluster", "allow-cross-slot-keys"]);

export interface Script {
  readonly sha: Bytes;
  /** As it was sent. */
  readonly body: Bytes;
  /** The body with its shebang line left empty, so that line numbers hold. */
  readonly code: Bytes;
  /** Undefined without a shebang: such a script declares nothing, and is judged by what it does. */
  readonly flags: ReadonlySet<Bytes> | undefined;
}

const badShebang = (problem: string, word: Bytes, wireText: Bytes): CommandError =>
  new CommandError(problem, { word }, `ERR ${wireText}`);

function parseFlags(option: Bytes): Bytes[] {
  if (!option.startsWith("flags="))
    throw badShebang("unknown shebang option", option, `Unknown lua shebang option: ${option}`);
  const list = option.slice("flags=".length);
  const flags = list === "" ? [] : list.split(",");
  const unknown = flags.find((flag) => !FLAGS.has(flag));
  if (unknown === undefined) return flags;
  throw badShebang("unknown shebang flag", unknown, `Unexpected flag in script shebang: ${unknown}`);
}

/** Reads the optional first line, `#!lua flags=no-writes,allow-oom`. */
export function parseScript(sha: Bytes, body: Bytes): Script {
  if (!body.startsWith("#!")) return { sha, body, code: body, flags: undefined };
  const end = body.indexOf("\n");
  if (end < 0) throw refusal("Invalid script shebang");
  const [engine, ...options] = body
    .slice(2, end)
    .trimEnd()
    .split(/[ \t]+/);
  const flags = new Set(options.flatMap(parseFlags));
  if (engine.toLowerCase() !== "lua")
    throw badShebang("unknown engine", engine, `Could not find scripting engine '${engine}'`);
  return { sha, body, code: body.slice(end), flags };
}

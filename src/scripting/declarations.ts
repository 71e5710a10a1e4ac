import { lowerAscii } from "../base/bytes.js";
import type { Call } from "../execution/session.js";
import type { ScriptCache } from "./script-cache.js";

const NO_WRITES = /^#![^\n]*\bflags=([\w-]+,)*no-writes\b/;

/** Whether a call of a script or function says beforehand that it will not write. Asking needs no Lua. */
export function declaresNoWrites({ session, command: { name }, argv }: Call, cache: ScriptCache): boolean {
  if (name.endsWith("_RO")) return true;
  if (name === "EVAL") return NO_WRITES.test(argv[1]);
  const callee = name === "FCALL" ? session.keyspace.libraries.find(argv[1])?.[1] : cache.find(lowerAscii(argv[1]));
  return callee?.flags?.has("no-writes") ?? false;
}

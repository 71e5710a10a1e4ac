import { encodeUtf8 } from "../../base/bytes.js";
import { StructuredError } from "../../base/errors.js";
import { directiveOf, readConfig } from "./config-file.js";
import type { Directive } from "./configuration.js";

interface Flag {
  readonly name: string;
  readonly values: string[];
}

/** Flags that may stand alone, and what they then mean. */
const IMPLIED_VALUES: ReadonlyMap<string, string> = new Map([
  ["strict", "yes"],
  ["save", ""],
]);

/**
 * Reads a command line as valkey-server does: a config file, then `--name value...` for any line that the file
 * could hold. No option parser fits, since the names are open-ended and take any number of values.
 */
export async function readFlags(words: readonly string[]): Promise<Directive[]> {
  const flags: Flag[] = [];
  let file: string | undefined;
  for (const [position, word] of words.entries()) {
    const open = flags.at(-1);
    const isPassword = open?.name === "requirepass" && open.values.length === 0;
    if (word.startsWith("--") && !isPassword) {
      const [, name, value] = /^--([^= ]*)(?:[= ](.*))?$/s.exec(word) ?? [];
      flags.push({ name, values: value === undefined ? [] : [value] });
    } else if (position === 0 && (word === "-" || !word.startsWith("-"))) {
      file = word;
    } else if (open && (open.name !== "include" || open.values.length === 0)) {
      open.values.push(word);
    } else {
      throw new StructuredError("unexpected argument: settings are given as --name value", { position: position + 1 });
    }
  }
  return readConfig(
    file,
    flags.map(({ name, values }) => {
      const implied = values.length === 0 ? IMPLIED_VALUES.get(name) : undefined;
      return directiveOf(name, implied === undefined ? values.map(encodeUtf8) : [implied]);
    }),
  );
}

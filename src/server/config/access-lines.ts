// The lines of a config file that restrict access. Each is honoured, or the server does not start.
import type { Bytes } from "../../base/bytes.js";
import { StructuredError } from "../../base/errors.js";
import { Roster, type RosterParts } from "../../execution/acl/roster.js";
import { splitArguments } from "../../protocol/inline.js";
import type { Directive } from "./configuration.js";

/** A flag or an option may give all the words in one piece. */
function wordsOf({ name, value, words = [], origin }: Directive): readonly Bytes[] {
  const split = words.length > 1 ? words : splitArguments(value);
  if (!split) throw new StructuredError("unbalanced quotes", { name, ...origin });
  return split;
}

export function applyAccessLines(directives: readonly Directive[], parts: RosterParts): void {
  const linesNamed = (wanted: string): { words: readonly Bytes[]; origin: Directive["origin"] }[] =>
    directives.filter(({ name }) => name === wanted).map((line) => ({ words: wordsOf(line), origin: line.origin }));

  for (const { words, origin } of linesNamed("rename-command")) {
    const reason = words.length === 2 ? parts.commands.renames.add(words[0], words[1]) : "it takes two names";
    if (reason) throw new StructuredError("invalid rename-command line", { reason, ...origin });
  }
  new Roster(parts).configure(linesNamed("user"));
}

// The file that `aclfile` names.
import type { Bytes } from "../../base/bytes.js";
import { hasSpaces, InvalidRule, joinSelectors, type RuleReader, UNKNOWN_NAME } from "./rules.js";
import type { Rights } from "./user.js";

export interface UserFile {
  readonly users: ReadonlyMap<Bytes, Rights>;
  /** As the real server words them. They quote no rule but one that names a command. */
  readonly problems: readonly Bytes[];
}

function readRules(reader: RuleReader, words: readonly Bytes[], report: (problem: Bytes) => void): Rights {
  const { rules, unmatched } = joinSelectors(words);
  let rights = reader.noRights;
  let hasSlipped = false;
  if (unmatched !== undefined) report("Unmatched parenthesis in selector definition.");
  for (const rule of rules) {
    try {
      rights = reader.apply(rights, rule);
    } catch (error) {
      if (!(error instanceof InvalidRule)) throw error;
      if (error.reason === UNKNOWN_NAME) report(`Error in applying operation '${rule}': ${error.reason}. `);
      else if (!hasSlipped) report(`${error.reason}. `);
      hasSlipped ||= error.reason !== UNKNOWN_NAME;
    }
  }
  return rights;
}

/** Unlike a config file it has neither quotes nor comments. */
export function parseUserFile(reader: RuleReader, file: Bytes, lines: readonly Bytes[]): UserFile {
  const users = new Map<Bytes, Rights>();
  const problems: Bytes[] = [];
  for (const [index, line] of lines.entries()) {
    const place = `${file}:${index + 1}`;
    const [keyword, name, ...words] = line
      .replace(/^[ \t]+/, "")
      .trimEnd()
      .split(" ");
    if (keyword === "") continue;
    if (keyword !== "user" || name === undefined)
      problems.push(`${place} should start with user keyword followed by the username. `);
    else if (hasSpaces(name)) problems.push(`'${place}: username '${name}' contains invalid characters. `);
    else if (users.has(name)) problems.push(`WARNING: Duplicate user '${name}' found on line ${index + 1}. `);
    else
      users.set(
        name,
        readRules(reader, words, (problem) => problems.push(`${place}: ${problem}`)),
      );
  }
  return { users, problems };
}

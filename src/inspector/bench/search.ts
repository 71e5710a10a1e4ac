// A query command in its three forms: as the page has it, as a client sends it, and ready to run.
import { type Bytes, encodeUtf8 } from "../../base/bytes.js";
import type { Database } from "../../keyspace/database.js";
import type { SearchModule } from "../../profiles/module.js";
import type { Prepared, Profile } from "../../profiles/profile.js";
import { ArgReader } from "../../protocol/args.js";
import { splitArguments } from "../../protocol/inline.js";
import { nameOf } from "../../testing/values.js";
import type { Search } from "../api.js";
import { BadQuestion, type QuestionReader } from "../question.js";
import { lineOf, spell } from "../spelling.js";

const COMMANDS = ["FT.SEARCH", "FT.AGGREGATE"] as const;

export interface Engine {
  readonly search: SearchModule;
  readonly profile: Profile;
}

/** Nothing for any other command. */
export function searchOf(db: number, argv: readonly Bytes[]): Search | undefined {
  const command = COMMANDS.find((name) => name === nameOf(argv));
  if (!command || argv.length < 3) return undefined;
  return { db, command, index: spell(argv[1]), query: spell(argv[2]), options: lineOf(argv.slice(3)) };
}

export function argvOf(question: QuestionReader): Bytes[] {
  const options = splitArguments(encodeUtf8(question.text("options")));
  if (!options) throw new BadQuestion("A quote in the options is not closed, or has no space after it.");
  return [question.oneOf("command", COMMANDS), question.bytes("index"), question.bytes("query"), ...options];
}

/** Under RESP3, where the reply says which of its parts are the keys. */
export function prepare({ search, profile }: Engine, db: Database, argv: readonly Bytes[]): Prepared {
  const caller = { db, search, protocol: 3, shuffle: undefined } as const;
  const args = new ArgReader(argv);
  return argv[0] === "FT.SEARCH" ? profile.prepareSearch(caller, args) : profile.prepareAggregate(caller, args);
}

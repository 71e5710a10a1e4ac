import type * as Fs from "node:fs";
import { resolve } from "node:path";
import { type Bytes, decodeUtf8, detach, encodeUtf8 } from "../../base/bytes.js";
import { type Context, messageOf, StructuredError } from "../../base/errors.js";
import { lazyPackage } from "../../base/lazy.js";
import { decodeLines } from "../../base/text-file.js";
import type { Flavor } from "../../profiles/identity.js";
import { CommandError, refusal } from "../../protocol/errors.js";
import type { CommandTable } from "../command-table.js";
import type { PubSub } from "../pubsub.js";
import type { Session } from "../session.js";
import type { Access } from "./access.js";
import { describeUsers } from "./description.js";
import { hasSpaces, InvalidRule, joinSelectors, RuleReader } from "./rules.js";
import { DEFAULT_USER_RIGHTS, type Rights, User } from "./user.js";
import { parseUserFile } from "./user-file.js";

const fs = lazyPackage<typeof Fs>("node:fs");

export interface RosterParts {
  readonly access: Access;
  readonly commands: CommandTable;
  readonly sessions: Iterable<Session>;
  readonly pubsub: PubSub;
  readonly profile: { readonly identity: { readonly server: Flavor } };
  readonly settings: Readonly<Record<"acl-pubsub-default" | "aclfile" | "dir", string>>;
}

/** The words after `user` in a config file. */
export interface UserLine {
  readonly words: readonly Bytes[];
  readonly origin?: Context;
}

/** Its message and context never quote a rule; only the client that sent the rule sees it again. */
const invalidUser = (reason: string, wireText: Bytes): CommandError =>
  new CommandError("invalid user", { reason }, `ERR ${wireText}`);

/** Adds, changes and removes users, and hangs up on the clients that may then not stay. */
export class Roster {
  private readonly reader: RuleReader;

  constructor(private readonly parts: RosterParts) {
    this.reader = new RuleReader(parts.commands, parts.profile.identity.server, parts.settings);
  }

  get lines(): Bytes[] {
    return describeUsers(this.parts.access.users, this.parts.profile.identity.server);
  }

  /** Takes all of the rules or none. */
  change(name: Bytes, words: readonly Bytes[]): void {
    if (hasSpaces(name)) throw refusal("Usernames can't contain spaces or null characters");
    const { rules, unmatched } = joinSelectors(words);
    if (unmatched !== undefined)
      throw invalidUser("Unmatched parenthesis", `Unmatched parenthesis in acl selector starting at '${unmatched}'.`);
    let rights = this.parts.access.users.get(name)?.rights ?? this.reader.noRights;
    for (const rule of rules) {
      try {
        rights = this.reader.apply(rights, rule);
      } catch (error) {
        if (!(error instanceof InvalidRule)) throw error;
        throw invalidUser(error.reason, `Error in ACL SETUSER modifier '${rule}': ${error.reason}`);
      }
    }
    this.grant(name, rights);
  }

  remove(name: Bytes): boolean {
    const { access, sessions } = this.parts;
    for (const session of sessions) if (session.user?.name === name) session.close();
    return access.users.delete(name);
  }

  /** At start-up. A line for the default user replaces all its rights, `requirepass` included. */
  configure(lines: readonly UserLine[]): void {
    if (this.parts.settings.aclfile) {
      if (lines.length > 0) throw new StructuredError("users are given both by aclfile and by user lines: choose one");
      return this.load();
    }
    const seen = new Set<Bytes>();
    for (const { words, origin } of lines) {
      const [name, ...rules] = words;
      if (name === undefined) throw new StructuredError("a user line needs a name", origin);
      if (seen.has(name)) throw new StructuredError("a user is defined twice", origin);
      seen.add(name);
      try {
        this.change(name, ["reset", ...rules]);
      } catch (error) {
        if (!(error instanceof CommandError)) throw error;
        throw new StructuredError("invalid user line", { reason: error.message, ...error.context, ...origin });
      }
    }
  }

  /** Replaces all users by those of the file, or changes nothing. It reads at once, as it may be part of an EXEC. */
  load(): void {
    const file = this.parts.settings.aclfile;
    const { users, problems } = parseUserFile(this.reader, file, this.readFile());
    if (problems.length > 0) {
      const verdict = "WARNING: ACL errors detected, no change to the previously active ACL rules was performed";
      const context = { problems: decodeUtf8(problems.join("").trimEnd()) };
      throw new CommandError("invalid ACL file", context, `ERR ${problems.join("")}${verdict}`);
    }
    const all = new Map([["default", DEFAULT_USER_RIGHTS], ...users]);
    for (const name of this.parts.access.users.keys()) if (!all.has(name)) this.remove(name);
    for (const [name, rights] of all) this.grant(name, rights);
  }

  get path(): string {
    const { dir, aclfile } = this.parts.settings;
    return resolve(decodeUtf8(dir), decodeUtf8(aclfile));
  }

  private readFile(): Bytes[] {
    const { path } = this;
    try {
      return decodeLines(fs().readFileSync(path), path);
    } catch (error) {
      const cause = (error as NodeJS.ErrnoException).code === "ENOENT" ? "No such file or directory" : messageOf(error);
      const text = `ERR Error loading ACLs, opening file '${this.parts.settings.aclfile}': ${encodeUtf8(cause)}`;
      throw new CommandError("cannot read the ACL file", { file: path, cause }, text);
    }
  }

  private grant(name: Bytes, rights: Rights): void {
    const { access, sessions, pubsub } = this.parts;
    const user = access.users.get(name) ?? new User(detach(name));
    user.rights = rights;
    access.users.set(user.name, user);
    const isAllowed = (session: Session): boolean =>
      (["channels", "shardChannels", "patterns"] as const).every((kind) =>
        [...pubsub[kind].namesOf(session)].every((channel) => user.mayListenTo(channel, kind === "patterns")),
      );
    for (const session of sessions) if (session.user === user && !isAllowed(session)) session.close();
  }
}

import { randomBytes } from "node:crypto";
import { type Bytes, compareBytes, lowerAscii } from "../../base/bytes.js";
import { messageOf } from "../../base/errors.js";
import type { Log } from "../../base/log.js";
import { formatDouble } from "../../base/numbers.js";
import { replaceFile } from "../../base/replace-file.js";
import { explainDenial } from "../../execution/acl/access.js";
import type { DenialEntry } from "../../execution/acl/denials.js";
import { flagsOf, hashesOf, partsOf } from "../../execution/acl/description.js";
import { Roster, type RosterParts } from "../../execution/acl/roster.js";
import { CATEGORIES } from "../../execution/command.js";
import { given, type Handlers, type HandlersOf } from "../../execution/handler.js";
import type { Session } from "../../execution/session.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, refusal, wrongArity } from "../../protocol/errors.js";
import { double, mapOf, OK, type Reply, set } from "../../protocol/reply.js";
import { atMost } from "../subcommands.js";

export interface AclParts extends RosterParts {
  readonly log: Log;
}

interface Parts extends Pick<AclParts, "access" | "commands" | "settings" | "log"> {
  readonly roster: Roster;
}

const MOST_PASSWORD_BITS = 4096;

const notFound = (what: "User" | "Command", name: Bytes): CommandError =>
  new CommandError(`unknown ${what.toLowerCase()}`, { name }, `ERR ${what} '${name}' not found`);

function categories({ shuffle }: Session, args: ArgReader, { commands }: Parts): Reply {
  if (atMost(1, args).done) return CATEGORIES;
  const category = args.next();
  if (!CATEGORIES.includes(lowerAscii(category)))
    throw new CommandError("unknown category", { category }, `ERR Unknown category '${category.slice(0, 128)}'`);
  const members = commands.withSubcommands.filter((command) => command.categories.includes(lowerAscii(category)));
  const names = members.map(({ fullName }) => fullName);
  return shuffle?.(names) ?? names;
}

function setUser(_: Session, args: ArgReader, { roster }: Parts): Reply {
  roster.change(args.next(), args.rest());
  return OK;
}

function deleteUsers(_: Session, args: ArgReader, { roster }: Parts): Reply {
  const names = args.rest();
  if (names.includes("default")) throw refusal("The 'default' user cannot be removed");
  return names.filter((name) => roster.remove(name)).length;
}

function getUser({ flavor }: Session, args: ArgReader, { access }: Parts): Reply {
  const rights = access.users.get(args.next())?.rights;
  if (!rights) return null;
  const [own, ...others] = rights.selectors.map((selector) => partsOf(selector, flavor));
  return mapOf({ flags: set(flagsOf(rights)), passwords: hashesOf(rights), ...own, selectors: others.map(mapOf) });
}

function dryRun(session: Session, args: ArgReader, { access, commands }: Parts): Reply {
  const [name, ...argv] = args.rest();
  const user = access.users.get(name);
  if (!user) throw notFound("User", name);
  const command = commands.find(commands.renames.translate(argv) ?? [""]);
  if (!command) throw notFound("Command", argv[0]);
  if (!command.accepts(argv.length)) throw wrongArity(command.fullName);
  const call = { session, command, argv };
  const denial = access.denialOf(call, user);
  return denial ? explainDenial(denial, user, call, "full") : OK;
}

function generatePassword(_: Session, args: ArgReader): Reply {
  const bits = atMost(1, args).done ? 256 : args.integer();
  if (bits <= 0 || bits > MOST_PASSWORD_BITS)
    throw refusal(
      `ACL GENPASS argument must be the number of bits for the output password, a positive number up to ${MOST_PASSWORD_BITS}`,
    );
  return randomBytes(Math.ceil(bits / 8))
    .toString("hex")
    .slice(0, Math.ceil(bits / 4));
}

const describeEntry = (entry: DenialEntry, now: number): Reply =>
  mapOf({
    count: entry.count,
    reason: entry.reason,
    context: entry.context,
    object: entry.object,
    username: entry.username,
    "age-seconds": double(formatDouble((now - entry.updatedAt) / 1000)),
    "client-info": entry.clientInfo,
    "entry-id": entry.id,
    "timestamp-created": entry.createdAt,
    "timestamp-last-updated": entry.updatedAt,
  });

function readLog({ keyspace }: Session, args: ArgReader, { access: { denials } }: Parts): Reply {
  if (atMost(1, args).accept("RESET")) {
    denials.entries.length = 0;
    return OK;
  }
  const count = args.done ? 10 : Math.max(args.integer(), 0);
  return denials.entries.slice(0, count).map((entry) => describeEntry(entry, keyspace.now));
}

function requireFile({ settings }: Parts, { flavor }: Session): void {
  if (settings.aclfile) return;
  const redis = flavor === "redis" ? "Redis " : "";
  throw refusal(
    `This ${redis}instance is not configured to use an ACL file. You may want to specify users via the ACL SETUSER ` +
      `command and then issue a CONFIG REWRITE (assuming you have a ${redis}configuration file set) in order to ` +
      `store users in the ${redis}configuration.`,
  );
}

function load(session: Session, _: ArgReader, parts: Parts): Reply {
  requireFile(parts, session);
  parts.roster.load();
  return OK;
}

function save(session: Session, _: ArgReader, parts: Parts): Reply {
  requireFile(parts, session);
  const { path, lines } = parts.roster;
  try {
    replaceFile(path, lines);
  } catch (error) {
    parts.log.warning("Could not write the ACL file", { file: path, cause: messageOf(error) });
    throw refusal("There was an error trying to save the ACLs. Please check the server logs for more information");
  }
  return OK;
}

const handlers: HandlersOf<Parts, Session> = {
  "ACL CAT": categories,
  "ACL DELUSER": deleteUsers,
  "ACL DRYRUN": dryRun,
  "ACL GENPASS": generatePassword,
  "ACL GETUSER": getUser,
  "ACL LIST": (_, _args, { roster }) => roster.lines,
  "ACL LOAD": load,
  "ACL LOG": readLog,
  "ACL SAVE": save,
  "ACL SETUSER": setUser,
  "ACL USERS": (_, _args, { access }) => [...access.users.keys()].sort(compareBytes),
  "ACL WHOAMI": ({ user }) => user?.name ?? "default",
};

export function aclHandlers(parts: AclParts): Handlers<Session> {
  const { access, commands, settings, log } = parts;
  return given({ access, commands, settings, log, roster: new Roster(parts) }, handlers);
}

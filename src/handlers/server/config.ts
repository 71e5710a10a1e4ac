import { type Bytes, compareBytes, encodeUtf8, lowerAscii } from "../../base/bytes.js";
import { messageOf } from "../../base/errors.js";
import { matchesGlob } from "../../base/glob.js";
import { type Entry, InvalidSetting, type NamedSettings } from "../../base/settings.js";
import type { HandlersOf } from "../../execution/handler.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, refusal, syntaxError } from "../../protocol/errors.js";
import { checkGlob } from "../../protocol/patterns.js";
import { map, OK, type Reply } from "../../protocol/reply.js";
import type { Session } from "../../execution/session.js";
import type { Statistics } from "../../execution/statistics.js";
import type { Keyspace } from "../../keyspace/keyspace.js";
import type { Access } from "../../execution/acl/access.js";
import { describeUsers } from "../../execution/acl/description.js";

interface Parts {
  readonly config: NamedSettings & {
    readonly file: string | undefined;
    noteChange(name: string): void;
    rewrite(file: string, userLines: readonly Bytes[]): void;
  };
  readonly access: Pick<Access, "users">;
  readonly keyspace: Pick<Keyspace, "reads" | "expiredFields">;
  readonly stats: Statistics;
}

const unknownSetting = (name: Bytes): CommandError =>
  new CommandError("unknown setting", { name }, `ERR Unknown option or number of arguments for CONFIG SET - '${name}'`);

const cannotSet = (name: Bytes, reason: Bytes): CommandError =>
  new CommandError(
    "cannot change setting",
    { name, reason },
    `ERR CONFIG SET failed (possibly related to argument '${name}') - ${reason}`,
  );

function configGet({ shuffle, flavor }: Session, args: ArgReader, { config }: Parts): Reply {
  const { names } = config;
  // A plain name comes back as it was spelled.
  const matches = args
    .rest()
    .map(checkGlob)
    .flatMap((pattern) => (/[*?[]/.test(pattern) ? names.filter((name) => matchesGlob(pattern, name, true)) : pattern));
  const unique = [...new Map(matches.map((name) => [lowerAscii(name), name]))];
  const ordered =
    flavor === "valkey" ? unique.sort(([, a], [, b]) => compareBytes(a, b)) : (shuffle?.(unique) ?? unique);
  return map(
    ordered.flatMap(([name, spelling]) => {
      const entry = config.find(name);
      return entry ? [spelling, entry.get()] : [];
    }),
  );
}

interface Change {
  readonly name: Bytes;
  readonly entry: Entry;
  readonly before: Bytes;
  readonly after: Bytes;
}

function readChanges(config: NamedSettings, args: ArgReader): Change[] {
  if (args.remaining % 2 !== 0) throw syntaxError();
  const changes = new Map<Bytes, Change>();
  while (!args.done) {
    const spelling = args.next();
    const name = lowerAscii(spelling);
    const entry = config.find(name);
    if (!entry) throw unknownSetting(spelling);
    if (entry.immutable)
      throw cannotSet(spelling, `can't set ${entry.isProtected || name === "dir" ? "protected" : "immutable"} config`);
    if (changes.has(name)) throw cannotSet(spelling, "duplicate parameter");
    changes.set(name, { name, entry, before: entry.get(), after: args.next() });
  }
  return [...changes.values()];
}

function configSet(_: Session, args: ArgReader, { config }: Parts): Reply {
  const changes = readChanges(config, args);
  for (const { name, entry, before, after } of changes) {
    try {
      entry.set(after);
      const lock = entry.lockedBecause?.();
      if (lock && entry.get() !== before) throw new InvalidSetting(lock);
    } catch (error) {
      for (const change of changes) change.entry.set(change.before);
      throw error instanceof InvalidSetting ? cannotSet(name, error.reason) : error;
    }
  }
  for (const { name, entry, before } of changes) if (entry.get() !== before) config.noteChange(name);
  return OK;
}

function rewrite({ flavor }: Session, _: ArgReader, { config, access }: Parts): Reply {
  if (config.file === undefined) throw refusal("The server is running without a config file");
  try {
    config.rewrite(config.file, config.find("aclfile")?.get() ? [] : describeUsers(access.users, flavor));
  } catch (error) {
    const cause = messageOf(error);
    throw new CommandError(
      "cannot rewrite the config file",
      { cause },
      `ERR Rewriting config file: ${encodeUtf8(cause)}`,
    );
  }
  return OK;
}

function resetStatistics(_: Session, _args: ArgReader, { stats, keyspace }: Parts): Reply {
  stats.reset();
  Object.assign(keyspace.reads, { hits: 0, misses: 0 });
  keyspace.expiredFields = 0;
  return OK;
}

export const configHandlers: HandlersOf<Parts, Session> = {
  "CONFIG GET": configGet,
  "CONFIG RESETSTAT": resetStatistics,
  "CONFIG REWRITE": rewrite,
  "CONFIG SET": configSet,
};

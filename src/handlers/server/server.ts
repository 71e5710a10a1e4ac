import { Blocked, type HandlersOf, type Outcome } from "../../execution/handler.js";
import type { ArgReader } from "../../protocol/args.js";
import { outOfRange, refusal, syntaxError } from "../../protocol/errors.js";
import { mapOf, OK, type Reply, sequence } from "../../protocol/reply.js";
import type { Session } from "../../execution/session.js";
import { readTimeoutMs } from "./client.js";
import type { Monitors } from "../../execution/monitors.js";
import type { Identity } from "../../profiles/identity.js";
import type { NamedSettings } from "../../base/settings.js";

interface Parts {
  readonly profile: { readonly identity: Identity };
  readonly monitors: Monitors;
  readonly storage: { readonly disk: unknown };
  readonly config: NamedSettings;
  /** Closes the server, once the replies that are due have been sent. */
  shutDownSoon(): void;
}

const NO_REPLY = sequence([]);

export const moduleList = ({ modules }: Identity): Reply =>
  modules.map(({ name, version }) => mapOf({ name, ver: version, path: "", args: [] }));

function monitor(session: Session, _: ArgReader, { monitors: { sessions } }: Parts): Reply {
  if (sessions.has(session) || session.closed) return NO_REPLY;
  sessions.add(session);
  return OK;
}

function shutdown(session: Session, args: ArgReader, parts: Parts): Reply {
  const options = new Set<string>();
  while (!args.done) options.add(args.keyword());
  const known = [...options].every((option) => /^(NOSAVE|SAVE|NOW|FORCE|ABORT)$/.test(option));
  if (!known || (options.has("SAVE") && options.has("NOSAVE")) || (options.has("ABORT") && options.size > 1))
    throw syntaxError();
  if (options.has("ABORT")) throw refusal("No shutdown in progress.");
  session.close();
  parts.shutDownSoon();
  return NO_REPLY;
}

function time({ keyspace: { now } }: Session): Reply {
  return [String(Math.floor(now / 1000)), String(Math.floor((now % 1000) * 1000))];
}

/** No replica will ever answer, so a client that asks for one waits until its time is up. */
function wait(_: Session, args: ArgReader): Outcome {
  const replicas = args.integer();
  const timeoutMs = readTimeoutMs(args);
  return replicas > 0 ? new Blocked([], timeoutMs, 0) : 0;
}

/** No reply leaves before the log is written, so the local part needs no wait. */
function waitForLog(_: Session, args: ArgReader, { storage, config }: Parts): Outcome {
  const local = args.integer();
  if (local !== 0 && local !== 1) throw outOfRange(0n, 1n);
  const replicas = args.atLeast(0, "value is out of range, must be positive");
  const timeoutMs = readTimeoutMs(args);
  const hasLog = storage.disk !== undefined || config.find("appendonly")?.get() === "yes";
  if (local && !hasLog) throw refusal("WAITAOF cannot be used when numlocal is set but appendonly is disabled.");
  const reply = [Number(hasLog), 0];
  return replicas > 0 ? new Blocked([], timeoutMs, reply) : reply;
}

export const serverHandlers: HandlersOf<Parts, Session> = {
  "MODULE LIST": (_, _args, { profile }) => moduleList(profile.identity),
  MONITOR: monitor,
  ROLE: () => ["master", 0, []],
  SHUTDOWN: shutdown,
  TIME: time,
  WAIT: wait,
  WAITAOF: waitForLog,
};

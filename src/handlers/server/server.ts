import { messageOf } from "../../base/errors.js";
import { nextTurn } from "../../base/real-time.js";
import { Blocked, type Handlers, type Outcome } from "../../execution/handler.js";
import type { ArgReader } from "../../protocol/args.js";
import { refusal, syntaxError } from "../../protocol/errors.js";
import { mapOf, OK, type Reply, sequence } from "../../protocol/reply.js";
import type { Session } from "../../execution/session.js";
import { readTimeoutMs } from "./client.js";

const NO_REPLY = sequence([]);

export const moduleList = ({ search }: Session): Reply =>
  search.profile.identity.modules.map(({ name, version }) => mapOf({ name, ver: version, path: "", args: [] }));

function monitor(session: Session): Reply {
  const { sessions } = session.server.monitors;
  if (sessions.has(session) || session.closed) return NO_REPLY;
  sessions.add(session);
  return OK;
}

function shutdown(session: Session, args: ArgReader): Reply {
  const { server } = session;
  const options = new Set<string>();
  while (!args.done) options.add(args.keyword());
  const known = [...options].every((option) => /^(NOSAVE|SAVE|NOW|FORCE|ABORT)$/.test(option));
  if (!known || (options.has("SAVE") && options.has("NOSAVE")) || (options.has("ABORT") && options.size > 1))
    throw syntaxError();
  if (options.has("ABORT")) throw refusal("No shutdown in progress.");
  server.log.notice("Shutting down", { command: "SHUTDOWN" });
  session.close();
  // Not at once: the replies to the commands before this one have yet to be written, and may be waiting for the log.
  const replied = server.commits.unwritten()?.then(nextTurn) ?? Promise.resolve();
  replied
    .then(() => server.close())
    .catch((error: unknown) => server.log.warning("Shutdown failed", { cause: messageOf(error) }));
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

export const serverHandlers: Handlers<Session> = {
  "ACL USERS": () => ["default"],
  "ACL WHOAMI": () => "default",
  "MODULE LIST": moduleList,
  MONITOR: monitor,
  ROLE: () => ["master", 0, []],
  SHUTDOWN: shutdown,
  TIME: time,
  WAIT: wait,
};

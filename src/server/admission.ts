// The reasons for which a well-formed command is refused before it runs or is queued, in the real server's order.
import { CommandError, notEmulated, refusal } from "../protocol/errors.js";
import type { Call } from "./command-table.js";
import { requireOneSlot } from "./slots.js";

const ALLOWED_WHILE_SUBSCRIBED = /^([PS]?(UN)?SUBSCRIBE|PING|QUIT|RESET)$/;

const authenticationRequired = (): CommandError =>
  new CommandError("authentication required", {}, "NOAUTH Authentication required.");

const outOfMemory = (): CommandError =>
  new CommandError("out of memory", {}, "OOM command not allowed when used memory > 'maxmemory'.");

const onlySubscriptions = (command: string): CommandError =>
  new CommandError(
    "not allowed while subscribed",
    { command },
    `ERR Can't execute '${command}': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are allowed in this context`,
  );

export function admit(call: Call): void {
  const { session, command } = call;
  const { server } = session;
  if (!session.authenticated && !command.has("no_auth")) throw authenticationRequired();
  if (session.transaction && command.has("no_multi")) throw refusal("Command not allowed inside a transaction");
  if (server.clustered) requireOneSlot(command.name === "EXEC" ? (session.transaction?.calls ?? []) : [call]);
  // Whatever is queued takes memory.
  const grows = command.growsMemory || (session.transaction !== undefined && isQueued(call));
  if (grows && server.memory.exhausted) throw outOfMemory();
  if (session.inSubscriberMode && !ALLOWED_WHILE_SUBSCRIBED.test(command.name))
    throw onlySubscriptions(command.fullName);
  if (!command.handler) throw notEmulated(command.name);
}

const RUN_AT_ONCE = new Set(["EXEC", "DISCARD", "MULTI", "WATCH", "QUIT", "RESET"]);

/** Whether an open transaction keeps this call for EXEC. */
export const isQueued = ({ command }: Call): boolean => !RUN_AT_ONCE.has(command.name);

import type { Bytes } from "../../base/bytes.js";
import type { Handler, HandlersOf } from "../../execution/handler.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, refusal, syntaxError } from "../../protocol/errors.js";
import { errorReply, OK, type Reply, verbatim } from "../../protocol/reply.js";
import type { Session } from "../../execution/session.js";
import { type ClientRecords, describeClient, selectClients } from "./client-list.js";
import type { Pause } from "../../execution/pause.js";

interface Parts extends ClientRecords {
  readonly pause: Pause;
}

function checkedWord(word: Bytes, what: Bytes): Bytes {
  if (!/[^!-~]/.test(word)) return word;
  throw new CommandError(
    "invalid name",
    { what },
    `ERR ${what} cannot contain spaces, newlines or special characters.`,
  );
}

export const checkedClientName = (name: Bytes): Bytes => checkedWord(name, "Client names");

function setName(session: Session, args: ArgReader): Reply {
  session.name = checkedClientName(args.next());
  return OK;
}

function setInfo(session: Session, args: ArgReader): Reply {
  const option = args.argv[args.position];
  if (args.accept("LIB-NAME")) session.libName = checkedWord(args.next(), option);
  else if (args.accept("LIB-VER")) session.libVersion = checkedWord(args.next(), option);
  else throw new CommandError("unknown option", { option }, `ERR Unrecognized option '${option}'`);
  return OK;
}

function list(session: Session, args: ArgReader, parts: Parts): Reply {
  const clients = selectClients(session, args, parts, false);
  return verbatim(clients.map((client) => describeClient(client, parts)).join(""));
}

function kill(session: Session, args: ArgReader, parts: Parts): Reply {
  if (args.remaining > 1) {
    const victims = selectClients(session, args, parts, true);
    for (const victim of victims) victim.close();
    return victims.length;
  }
  const victim = [...parts.sessions].find(({ link }) => link.address === args.peek());
  if (!victim) throw refusal("No such client");
  victim.close();
  return OK;
}

function reply(session: Session, args: ArgReader): Reply {
  // The counts include the reply to this command.
  if (args.accept("ON")) session.mutedReplies = 0;
  else if (args.accept("OFF")) session.mutedReplies = Infinity;
  else if (args.accept("SKIP")) session.mutedReplies = Math.max(session.mutedReplies, 2);
  else throw syntaxError();
  return OK;
}

function unblock(_: Session, args: ArgReader, { sessions, blocked }: Parts): Reply {
  const id = args.integer();
  const withError = args.accept("ERROR");
  if (!withError && !args.done && !args.accept("TIMEOUT"))
    throw refusal("CLIENT UNBLOCK reason should be TIMEOUT or ERROR");
  args.expectEnd();
  const client = [...sessions].find((each) => each.id === id);
  const answer = withError ? errorReply("UNBLOCKED client unblocked via CLIENT UNBLOCK") : undefined;
  return client && blocked.release(client, answer) ? 1 : 0;
}

export function readTimeoutMs(args: ArgReader): number {
  const timeoutMs = args.integer(() => refusal("timeout is not an integer or out of range"));
  if (timeoutMs < 0) throw refusal("timeout is negative");
  return timeoutMs;
}

function pauseClients(_: Session, args: ArgReader, { pause }: Parts): Reply {
  const durationMs = readTimeoutMs(args);
  const writesOnly = args.accept("WRITE");
  if (!writesOnly && !args.done && !args.accept("ALL")) throw refusal("CLIENT PAUSE mode must be WRITE or ALL");
  args.expectEnd();
  pause.begin(writesOnly ? "write" : "all", durationMs);
  return OK;
}

function unpauseClients(_: Session, _args: ArgReader, { pause }: Parts): Reply {
  pause.end();
  return OK;
}

const switchFor =
  (flag: string): Handler<Session> =>
  ({ flags }, args) => {
    if (args.accept("ON")) flags.add(flag);
    else if (args.accept("OFF")) flags.delete(flag);
    else throw syntaxError();
    return OK;
  };

export const clientHandlers: HandlersOf<Parts, Session> = {
  // The only capability concerns redirection from replicas, and unknown ones are ignored.
  "CLIENT CAPA": () => OK,
  "CLIENT GETNAME": ({ name }) => name || null,
  "CLIENT ID": ({ id }) => id,
  "CLIENT INFO": (session, _, parts) => verbatim(describeClient(session, parts)),
  "CLIENT KILL": kill,
  "CLIENT LIST": list,
  "CLIENT NO-EVICT": switchFor("e"),
  "CLIENT NO-TOUCH": switchFor("T"),
  "CLIENT PAUSE": pauseClients,
  "CLIENT REPLY": reply,
  "CLIENT SETINFO": setInfo,
  "CLIENT SETNAME": setName,
  "CLIENT UNBLOCK": unblock,
  "CLIENT UNPAUSE": unpauseClients,
};

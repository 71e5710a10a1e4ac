import { type Bytes, upperAscii } from "../../base/bytes.js";
import type { Handler, HandlersOf, Outcome } from "../../execution/handler.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, refusal, syntaxError } from "../../protocol/errors.js";
import { errorReply, OK, type Reply, verbatim } from "../../protocol/reply.js";
import type { Session } from "../../execution/session.js";
import { type ClientRecords, selectClients, selectListed } from "./client-filters.js";
import type { BlockedClients } from "../../execution/blocked-clients.js";
import type { NamedSettings } from "../../base/settings.js";
import { atMost } from "../subcommands.js";
import type { Pause } from "../../execution/pause.js";

interface Parts extends ClientRecords {
  readonly blocked: BlockedClients;
  readonly pause: Pause;
  readonly config: NamedSettings;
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
  const clients = selectListed(session, args, parts);
  return verbatim(clients.map((client) => `${parts.clients.describe(client)}\n`).join(""));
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

function unblock({ flavor }: Session, args: ArgReader, { sessions, blocked }: Parts): Reply {
  if (flavor === "redis") atMost(2, args);
  const reason = args.remaining === 2 ? upperAscii(args.argv[3]) : "TIMEOUT";
  if (reason !== "TIMEOUT" && reason !== "ERROR") throw refusal("CLIENT UNBLOCK reason should be TIMEOUT or ERROR");
  const client = sessions.withId(args.integer());
  const answer = reason === "ERROR" ? errorReply("UNBLOCKED client unblocked via CLIENT UNBLOCK") : undefined;
  return client && blocked.release(client, answer) ? 1 : 0;
}

export function readTimeoutMs(args: ArgReader): number {
  const timeoutMs = args.integer(() => refusal("timeout is not an integer or out of range"));
  if (timeoutMs < 0) throw refusal("timeout is negative");
  return timeoutMs;
}

function pauseClients(_: Session, args: ArgReader, { pause }: Parts): Reply {
  const mode = upperAscii(atMost(2, args).argv[3] ?? "ALL");
  if (mode !== "WRITE" && mode !== "ALL") throw refusal("CLIENT PAUSE mode must be WRITE or ALL");
  pause.begin(mode === "WRITE" ? "write" : "all", readTimeoutMs(args));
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

/** The only capability concerns redirection from replicas, and unknown ones are ignored. */
function declareCapabilities(session: Session, args: ArgReader): Reply {
  if (args.rest().map(upperAscii).includes("REDIRECT")) session.capabilities = "r";
  return OK;
}

function importSource(session: Session, args: ArgReader, { config }: Parts): Outcome {
  if (config.find("import-mode")?.get() !== "yes" && upperAscii(args.argv[2]) !== "OFF")
    throw refusal("Server is not in import mode");
  return switchFor("I")(session, args);
}

export const clientHandlers: HandlersOf<Parts, Session> = {
  "CLIENT CAPA": declareCapabilities,
  "CLIENT GETNAME": ({ name }) => name || null,
  "CLIENT ID": ({ id }) => id,
  "CLIENT IMPORT-SOURCE": importSource,
  "CLIENT INFO": (session, _, parts) => verbatim(`${parts.clients.describe(session)}\n`),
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

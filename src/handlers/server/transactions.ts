import type { Handlers } from "../../execution/handler.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, refusal } from "../../protocol/errors.js";
import { OK, type Reply } from "../../protocol/reply.js";
import type { Session } from "../../execution/session.js";

function multi(session: Session): Reply {
  if (session.transaction) throw refusal("MULTI calls can not be nested");
  session.transaction = { calls: [], doomed: false };
  return OK;
}

function exec(session: Session, { argv }: ArgReader): Reply {
  const { transaction } = session;
  const { commits, commands, dispatcher } = session.server;
  if (!transaction) throw refusal("EXEC without MULTI");
  const objection = commits.objectionTo({ session, command: commands.resolve(argv), argv });
  session.endTransaction();
  if (transaction.doomed)
    throw new CommandError("transaction aborted", {}, "EXECABORT Transaction discarded because of previous errors.");
  return objection !== undefined ? objection : transaction.calls.map((call) => dispatcher.runNested(call));
}

function discard(session: Session): Reply {
  if (!session.transaction) throw refusal("DISCARD without MULTI");
  session.endTransaction();
  return OK;
}

function watch(session: Session, args: ArgReader): Reply {
  if (session.transaction) throw refusal("WATCH inside MULTI is not allowed");
  for (const key of args.rest()) session.server.watches.add(session, key);
  return OK;
}

function unwatch(session: Session): Reply {
  session.server.watches.forget(session);
  return OK;
}

export const transactionHandlers: Handlers<Session> = {
  DISCARD: discard,
  EXEC: exec,
  MULTI: multi,
  UNWATCH: unwatch,
  WATCH: watch,
};

import type { HandlersOf } from "../../execution/handler.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, refusal } from "../../protocol/errors.js";
import { errorReply, OK, type Reply } from "../../protocol/reply.js";
import type { Session } from "../../execution/session.js";
import type { CommandTable } from "../../execution/command-table.js";
import type { CommitContext } from "../../execution/commits.js";
import type { Executor } from "../../execution/executor.js";
import type { Watches } from "../../execution/watches.js";
import { runQueued } from "../../execution/queued-calls.js";
import type { Access } from "../../execution/acl/access.js";

interface Parts {
  readonly access: Access;
  readonly commands: CommandTable;
  readonly commits: CommitContext;
  readonly executor: Executor;
  readonly watches: Watches;
}

function multi(session: Session): Reply {
  if (session.transaction) throw refusal("MULTI calls can not be nested");
  session.transaction = { calls: [], doomed: false };
  return OK;
}

function exec(session: Session, { argv }: ArgReader, { commands, commits, executor, watches, access }: Parts): Reply {
  const { transaction } = session;
  if (!transaction) throw refusal("EXEC without MULTI");
  const objection = commits.objectionTo({ session, command: commands.resolve(argv), argv });
  watches.endTransaction(session);
  if (transaction.doomed)
    throw new CommandError("transaction aborted", {}, "EXECABORT Transaction discarded because of previous errors.");
  if (objection !== undefined) return objection;
  return runQueued(transaction.calls, (call) => {
    const denial = access.objectionAtExec(call);
    return denial === undefined ? executor.runNested(call) : errorReply(denial);
  });
}

function discard(session: Session, _: ArgReader, { watches }: Parts): Reply {
  if (!session.transaction) throw refusal("DISCARD without MULTI");
  watches.endTransaction(session);
  return OK;
}

function watch(session: Session, args: ArgReader, { watches }: Parts): Reply {
  if (session.transaction) throw refusal("WATCH inside MULTI is not allowed");
  for (const key of args.rest()) watches.add(session, key);
  return OK;
}

function unwatch(session: Session, _: ArgReader, { watches }: Parts): Reply {
  watches.forget(session);
  return OK;
}

export const transactionHandlers: HandlersOf<Parts, Session> = {
  DISCARD: discard,
  EXEC: exec,
  MULTI: multi,
  UNWATCH: unwatch,
  WATCH: watch,
};

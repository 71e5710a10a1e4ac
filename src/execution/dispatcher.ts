import { type Bytes, encodeUtf8 } from "../base/bytes.js";
import { messageOf } from "../base/errors.js";
import { LockedWork, runToEnd } from "../base/slices.js";
import { Blocked, type Outcome } from "./handler.js";
import { ArgReader } from "../protocol/args.js";
import { CommandError, notEmulated } from "../protocol/errors.js";
import { errorReply, isError, type Reply, status } from "../protocol/reply.js";
import { admit, isQueued } from "./admission.js";
import type { Call } from "./command-table.js";
import type { Hold } from "./commits.js";
import type { Server } from "../server/server.js";
import type { Session } from "./session.js";
import { whenUnread } from "./write-gate.js";

/** A promise only if the command has to wait. It never rejects: a failure is an error reply. */
export type Answer = Reply | Promise<Reply>;

/** Stands around each command that a client sends. `proceed` runs it, now or later or never. */
export type Interceptor = (session: Session, argv: readonly Bytes[], proceed: () => Answer) => Answer;

const QUEUED = status("QUEUED");

/** Where they may not wait, these give the null of LMOVE and not the null array of a timeout. */
const WAIT_TO_MOVE = new Set(["BLMOVE", "BRPOPLPUSH"]);

/** Takes a command from its arguments to its reply: look up, admit, queue or run, commit, wait. */
export class Dispatcher {
  interceptor: Interceptor | undefined;
  /** The call whose handler is at work at this instant; inside EXEC or a script, the inner one. */
  running: Call | undefined;

  constructor(private readonly server: Server) {}

  /** A session's next command must wait until this one is answered. */
  dispatch(session: Session, argv: readonly Bytes[]): Answer {
    if (!this.interceptor) return this.receive(session, argv);
    try {
      const answer = this.interceptor(session, argv, () => this.receive(session, argv));
      return answer instanceof Promise ? this.settle(answer) : answer;
    } catch (error) {
      return this.replyTo(error);
    }
  }

  /** Runs a call to its end, as part of the commit that is under way. */
  runNested(call: Call): Reply {
    const outcome = this.invoke(call);
    if (outcome instanceof Blocked) return WAIT_TO_MOVE.has(call.command.name) ? null : outcome.fallback;
    try {
      return outcome instanceof LockedWork ? this.asPartOf(call, () => runToEnd(outcome.work)) : outcome;
    } catch (error) {
      return this.replyTo(error);
    }
  }

  /** Anything but a `CommandError` is a bug of ours, which costs one reply and not the process. */
  replyTo(error: unknown): Reply {
    if (error instanceof CommandError) return errorReply(error.wireText);
    const stack = (error instanceof Error && error.stack) || messageOf(error);
    this.server.log.warning("Command failed unexpectedly", { command: this.running?.command.name ?? "", stack });
    return errorReply(`ERR internal error in valkey-search-emulator: ${encodeUtf8(messageOf(error))}`);
  }

  private receive(session: Session, argv: readonly Bytes[]): Answer {
    let call: Call;
    try {
      call = { session, command: this.server.commands.resolve(argv), argv };
      session.lastCommand = call.command;
      admit(call);
    } catch (error) {
      return this.refuse(session, argv, this.replyTo(error));
    }
    if (session.transaction && isQueued(call)) {
      session.transaction.calls.push(call);
      return QUEUED;
    }
    const pause = this.server.pause.holding(call);
    return pause ? pause.then(() => (session.closed ? null : this.passGate(call))) : this.passGate(call);
  }

  /** A refusal dooms the open transaction; that of EXEC ends it. */
  private refuse(session: Session, argv: readonly Bytes[], reply: Reply): Reply {
    if (session.transaction) session.transaction.doomed = true;
    if (this.server.commands.find(argv)?.name !== "EXEC" || !isError(reply)) return reply;
    session.endTransaction();
    if (reply.text.startsWith("CROSSSLOT")) return reply;
    return errorReply(`EXECABORT Transaction discarded because of: ${reply.text.replace(/^ERR /, "")}`);
  }

  private passGate(call: Call): Answer {
    const { writes, runsOthers } = call.command;
    if ((writes || runsOthers) && this.server.search.busy) return this.settle(whenUnread(call, () => this.run(call)));
    return this.run(call);
  }

  private run(call: Call): Answer {
    this.server.stats.commands++;
    const answer = this.commit(call, false);
    return answer instanceof Blocked ? this.server.blocked.wait(call, answer, () => this.commit(call, true)) : answer;
  }

  private commit(call: Call, isRetry: boolean): Answer | Blocked {
    const { commits } = this.server;
    commits.begin();
    const outcome = this.invoke(call, isRetry);
    const hold = commits.end();
    if (outcome instanceof Blocked) {
      // Only expiry can have been committed, and no reply depends on that.
      if (hold) void this.after(hold, null);
      return outcome;
    }
    const answer = outcome instanceof LockedWork ? this.runInSlices(call, outcome) : outcome;
    if (!hold) return answer;
    const { link } = call.session;
    if (!link.holdReply) return this.after(hold, answer);
    link.holdReply(hold);
    return answer;
  }

  private invoke(call: Call, isRetry = false): Outcome {
    const { command } = call;
    const { monitors } = this.server;
    const outer = this.running;
    this.running = call;
    // Monitors see a script before the commands that it runs, and EXEC after them.
    if (command.isScript) monitors.show(call);
    try {
      return command.writes ? this.invokeWrite(call) : callHandler(call);
    } catch (error) {
      return this.replyTo(error);
    } finally {
      this.running = outer;
      if (!command.isScript && !isRetry) monitors.show(call);
    }
  }

  private invokeWrite(call: Call): Outcome {
    const { session, command, argv } = call;
    const { commits, keyspace } = this.server;
    const objection = commits.objectionTo(call);
    if (objection !== undefined) return objection;
    const changesBefore = keyspace.changeCount;
    session.loggedAs = undefined;
    const outcome = callHandler(call);
    // A write that names no key (FT.CREATE) may have changed something that the keyspace does not count.
    const keyless = !command.spec.keys && command.spec.keyCountAt === undefined;
    if ((keyspace.changeCount !== changesBefore || keyless) && !(outcome instanceof Blocked))
      for (const logged of session.loggedAs ?? [argv]) commits.record(session.dbIndex, logged);
    return outcome;
  }

  private runInSlices(call: Call, work: LockedWork<Reply>): Answer {
    try {
      const answer = work.runInSlices((slice) => this.asPartOf(call, slice));
      return answer instanceof Promise ? this.settle(answer) : answer;
    } catch (error) {
      return this.replyTo(error);
    }
  }

  private asPartOf<T>(call: Call, action: () => T): T {
    const outer = this.running;
    this.running = call;
    try {
      return action();
    } finally {
      this.running = outer;
    }
  }

  private after(hold: Hold, answer: Answer): Promise<Reply> {
    return this.settle(Promise.all([answer, hold]).then(([reply]) => reply));
  }

  private settle(answer: Promise<Reply>): Promise<Reply> {
    return answer.catch((error: unknown) => this.replyTo(error));
  }
}

function callHandler({ session, command, argv }: Call): Outcome {
  if (!command.handler) throw notEmulated(command.name);
  return command.handler(session, new ArgReader(argv, command.nameLength));
}

import { encodeUtf8 } from "../base/bytes.js";
import { messageOf } from "../base/errors.js";
import type { Log } from "../base/log.js";
import { LockedWork, runToEnd } from "../base/slices.js";
import { ArgReader } from "../protocol/args.js";
import { CommandError, notEmulated } from "../protocol/errors.js";
import { errorReply, type Reply } from "../protocol/reply.js";
import type { Access } from "./acl/access.js";
import type { BlockedClients } from "./blocked-clients.js";
import type { CommitContext, Hold } from "./commits.js";
import { Blocked, type Outcome } from "./handler.js";
import { elapsedSince, type Meter } from "./meter.js";
import type { Monitors } from "./monitors.js";
import type { Answer, Call, Session } from "./session.js";
import type { Tracking } from "./tracking.js";

/** Where they may not wait, these give the null of LMOVE and not the null array of a timeout. */
const WAIT_TO_MOVE = new Set(["BLMOVE", "BRPOPLPUSH"]);

/** Takes an admitted call to its reply: runs the handler inside a commit, and carries out the wait that it asks for. */
export class Executor {
  /** The call whose handler is at work at this instant; inside EXEC or a script, the inner one. */
  running: Call | undefined;
  /** Told when a client's command has taken its place among the others, though its reply may be yet to come. */
  onStarted: ((call: Call, blocks: boolean) => void) | undefined;

  constructor(
    private readonly commits: CommitContext,
    private readonly blocked: BlockedClients,
    private readonly monitors: Monitors,
    private readonly access: Access,
    private readonly tracking: Tracking,
    private readonly meter: Meter,
    private readonly log: Log,
  ) {}

  run(call: Call): Answer {
    const startedAt = this.meter.start(call.command);
    const answer = this.commit(call, false);
    this.onStarted?.(call, answer instanceof Blocked);
    if (this.tracking.clients.size > 0) this.tracking.endCall(call);
    if (answer instanceof Blocked) return this.wait(call, answer, elapsedSince(startedAt));
    if (answer instanceof Promise) this.meter.finishedLater(call, startedAt, answer);
    else this.meter.finished(call, elapsedSince(startedAt), answer);
    return answer;
  }

  /** Runs a call to its end, as part of the commit that is under way. */
  runNested(call: Call): Reply {
    const startedAt = this.meter.start(call.command);
    const reply = this.repeat(call);
    this.meter.finished(call, elapsedSince(startedAt), reply);
    return reply;
  }

  /** The same, for a call that has been counted once. */
  repeat(call: Call): Reply {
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
    this.log.warning("Command failed unexpectedly", { command: this.running?.command.name ?? "", stack });
    return errorReply(`ERR internal error in valkey-search-emulator: ${encodeUtf8(messageOf(error))}`);
  }

  /** Turns a rejection into a reply. */
  settle(answer: Promise<Reply>): Promise<Reply> {
    return answer.catch((error: unknown) => this.replyTo(error));
  }

  /** The time spent waiting is not the command's, and the user's rights may have changed when it ends. */
  private wait(call: Call, blocked: Blocked, elapsedMs: number | undefined): Promise<Reply> {
    const retry = { ...call, argv: blocked.terms.retryAs ?? call.argv };
    let isRejected = false;
    const answer = this.blocked.wait(call, blocked, () => {
      try {
        this.access.authorize(retry);
      } catch (error) {
        isRejected = true;
        return this.replyTo(error);
      }
      return this.commit(retry, true);
    });
    void answer.then((reply) =>
      isRejected ? this.meter.rejected(call.session, call.command, reply) : this.meter.finished(call, elapsedMs, reply),
    );
    return answer;
  }

  private commit(call: Call, isRetry: boolean): Answer | Blocked {
    const { commits } = this;
    commits.begin();
    const outcome = this.invoke(call, isRetry);
    const hold = commits.end();
    if (outcome instanceof Blocked) {
      // No reply depends on what has been committed: an expiry, or a new consumer.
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
    const { monitors } = this;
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
      if (this.tracking.clients.size > 0) this.tracking.noteCall(call);
      if (!command.isScript && !isRetry) monitors.show(call);
    }
  }

  private invokeWrite(call: Call): Outcome {
    const { session, command, argv } = call;
    const { commits } = this;
    const { keyspace } = session;
    const objection = commits.objectionTo(call);
    if (objection !== undefined) return objection;
    const changesBefore = keyspace.changeCount;
    session.loggedAs = undefined;
    const outcome = callHandler(call);
    // A write that names no key (FT.CREATE) may have changed something that the keyspace does not count.
    const keyless = command.keySpecs.length === 0;
    if (keyspace.changeCount === changesBefore && !keyless) return outcome;
    const logged = session.loggedAs as Session["loggedAs"];
    if (logged) for (const effect of logged) commits.record(session.dbIndex, effect);
    else commits.record(session.dbIndex, argv);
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
}

function callHandler({ session, command, argv }: Call): Outcome {
  if (!command.handler) throw notEmulated(command.name);
  session.running = command;
  return command.handler(session, new ArgReader(argv, command.nameLength));
}

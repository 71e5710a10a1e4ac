import type { Bytes } from "../base/bytes.js";
import { errorReply, isError, type Reply, status } from "../protocol/reply.js";
import { type Admission, isQueued } from "./admission.js";
import { type CommandTable, unknownCommand } from "./command-table.js";
import type { Executor } from "./executor.js";
import type { Meter } from "./meter.js";
import type { Pause } from "./pause.js";
import type { Answer, Call, Session } from "./session.js";
import type { Watches } from "./watches.js";
import type { WriteGate } from "./write-gate.js";
import type { Command } from "./command.js";

/** Stands around each command that a client sends. `proceed` runs it, now or later or never. */
export type Interceptor = (session: Session, argv: readonly Bytes[], proceed: () => Answer) => Answer;

const QUEUED = status("QUEUED");

/** Takes what a client has sent up to the moment when it can run: look up, admit, queue, or wait for its turn. */
export class Dispatcher {
  private interceptor: Interceptor | undefined;

  constructor(
    private readonly commands: CommandTable,
    private readonly admission: Admission,
    private readonly watches: Watches,
    private readonly pause: Pause,
    private readonly gate: WriteGate,
    private readonly executor: Executor,
    private readonly meter: Meter,
  ) {}

  /** Adds an interceptor inside those already there: it sees only the commands that they let run. */
  intercept(inner: Interceptor): void {
    const outer = this.interceptor;
    this.interceptor = outer
      ? (session, argv, proceed) => outer(session, argv, () => inner(session, argv, proceed))
      : inner;
  }

  /** Adds an interceptor around those already there: it sees every command, and the answer that its client gets. */
  surround(outer: Interceptor): void {
    const inner = this.interceptor ?? ((_session, _argv, proceed) => proceed());
    this.interceptor = (session, argv, proceed) => outer(session, argv, () => this.pass(inner, session, argv, proceed));
  }

  /** A session's next command must wait until this one is answered. */
  dispatch(session: Session, sent: readonly Bytes[]): Answer {
    const { interceptor } = this;
    const { renames } = this.commands;
    const argv = renames.isEmpty || !session.user ? sent : renames.translate(sent);
    if (!argv) return this.refuse(session, undefined, unknownCommand(sent));
    if (!interceptor) return this.receive(session, argv);
    return this.pass(interceptor, session, argv, () => this.receive(session, argv));
  }

  /** Whether the command would be let run, or be queued. Asking changes nothing. */
  admits(session: Session, argv: readonly Bytes[]): boolean {
    try {
      this.admission.admit({ session, command: this.commands.resolve(argv), argv }, false);
      return true;
    } catch {
      return false;
    }
  }

  replyTo(error: unknown): Reply {
    return this.executor.replyTo(error);
  }

  /** Whatever an interceptor throws becomes the reply. */
  private pass(interceptor: Interceptor, session: Session, argv: readonly Bytes[], proceed: () => Answer): Answer {
    try {
      const answer = interceptor(session, argv, proceed);
      return answer instanceof Promise ? this.executor.settle(answer) : answer;
    } catch (error) {
      return this.executor.replyTo(error);
    }
  }

  private receive(session: Session, argv: readonly Bytes[]): Answer {
    let call: Call;
    try {
      if (!session.loggedIn) this.admission.requireLogin(session, this.commands.find(argv));
      call = { session, command: this.commands.resolve(argv), argv };
      const loading = this.commands.loadFor(call.command);
      if (loading) return this.executor.settle(loading.then(() => this.receive(session, argv)));
      session.lastCommand = call.command;
      this.admission.admit(call);
    } catch (error) {
      return this.refuse(session, this.commands.find(argv), error);
    }
    if (session.transaction && isQueued(call)) {
      session.transaction.calls.push(call);
      return QUEUED;
    }
    const pause = this.pause.holding(call);
    return pause ? pause.then(() => (session.closed ? null : this.passGate(call))) : this.passGate(call);
  }

  /** A refusal dooms the open transaction; that of EXEC ends it. */
  private refuse(session: Session, command: Command | undefined, error: unknown): Reply {
    let reply = this.replyTo(error);
    if (session.transaction) session.transaction.doomed = true;
    if (command?.name === "EXEC" && isError(reply)) {
      this.watches.endTransaction(session);
      if (!reply.text.startsWith("CROSSSLOT"))
        reply = errorReply(`EXECABORT Transaction discarded because of: ${reply.text.replace(/^ERR /, "")}`);
    }
    this.meter.rejected(session, command, reply);
    return reply;
  }

  private passGate(call: Call): Answer {
    const { gate, executor } = this;
    return gate.mayHold(call) ? executor.settle(gate.whenUnread(() => executor.run(call), call)) : executor.run(call);
  }
}

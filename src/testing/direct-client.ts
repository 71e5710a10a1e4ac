import type { Bytes } from "../base/bytes.js";
import type { CommandTable } from "../execution/command-table.js";
import type { Dispatcher } from "../execution/dispatcher.js";
import type { Answer, Session } from "../execution/session.js";
import type { Sessions } from "../execution/sessions.js";
import { isError, type Reply } from "../protocol/reply.js";
import type { Drain } from "./drain.js";

const NEEDS_SOCKET = /^([PS]?SUBSCRIBE|MONITOR|QUIT)$/;

/** The connection behind `call`: it keeps its database and its MULTI, and runs commands in the order of calling. */
export class DirectClient {
  session: Session;
  /** The latest command, for as long as it has not been answered. */
  private pending: Promise<Reply> | undefined;
  /** A drain must not wait for the calls that wait for it. */
  private controlsPending = 0;

  constructor(
    private readonly sessions: Sessions,
    private readonly commands: CommandTable,
    private readonly dispatcher: Dispatcher,
    private readonly drain: Drain,
  ) {
    this.session = sessions.openDirect();
  }

  get isWaiting(): boolean {
    return this.pending !== undefined;
  }

  call(argv: readonly Bytes[]): Answer {
    const command = this.commands.find(argv);
    if (command && NEEDS_SOCKET.test(command.name)) throw new Error(`${command.name} needs a client with a socket`);
    const send = (): Answer => this.dispatcher.dispatch(this.session, argv);
    if (command?.group === "emulator") return this.asControl(send);
    if (!command?.has("blocking")) return this.holdingUp(this.inTurn(send));
    // It must not hold up the later call that would end its wait, but that call must find it waiting.
    const loading = this.commands.loadFor(command);
    if (loading)
      void this.holdingUp(
        this.inTurn(() =>
          loading.then(
            () => null,
            () => null,
          ),
        ),
      );
    return this.inTurn(() => (this.session.transaction ? send() : this.aside(argv)));
  }

  /** Runs a subcommand of EMULATOR in its turn, but outside the MULTI of `call`. */
  control(...words: Bytes[]): Answer {
    return this.asControl(() => this.aside(["EMULATOR", ...words]));
  }

  /** Resets the server, and starts again in database 0. */
  reset(): Answer {
    return this.asControl(async () => {
      const reply = await this.aside(["EMULATOR", "RESET"]);
      if (isError(reply)) return reply;
      this.session.close();
      this.session = this.sessions.openDirect();
      return reply;
    });
  }

  /** Resolves once every call so far has had its turn. */
  async caughtUp(): Promise<void> {
    await this.pending;
  }

  private aside(argv: readonly Bytes[]): Answer {
    const session = this.sessions.openDirect(this.session.dbIndex);
    const answer = this.dispatcher.dispatch(session, argv);
    if (answer instanceof Promise) return answer.finally(() => session.close());
    session.close();
    return answer;
  }

  private asControl(send: () => Answer): Answer {
    this.controlsPending++;
    const answer = this.holdingUp(this.inTurn(send));
    if (answer instanceof Promise) void answer.then(() => this.controlsPending--);
    else this.controlsPending--;
    return answer;
  }

  private inTurn(send: () => Answer): Answer {
    if (!this.pending) return send();
    const answer = this.pending.then(send);
    return this.controlsPending > 0 ? answer : this.drain.track(answer);
  }

  private holdingUp(answer: Answer): Answer {
    if (!(answer instanceof Promise)) return answer;
    this.pending = answer;
    void answer.then(() => this.pending === answer && (this.pending = undefined));
    return answer;
  }
}

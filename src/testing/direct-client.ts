import type { Bytes } from "../base/bytes.js";
import type { Reply } from "../protocol/reply.js";
import type { Answer } from "../execution/dispatcher.js";
import type { Server } from "../server/server.js";
import type { Session } from "../execution/session.js";

const NEEDS_SOCKET = /^([PS]?SUBSCRIBE|MONITOR|QUIT)$/;

/** The connection behind `call`: it keeps its database and its MULTI, and runs commands in the order of calling. */
export class DirectClient {
  session: Session;
  /** The latest command, for as long as it has not been answered. */
  private pending: Promise<Reply> | undefined;

  constructor(private readonly server: Server) {
    this.session = server.openSession();
  }

  call(argv: readonly Bytes[]): Answer {
    const command = this.server.commands.find(argv);
    if (command && NEEDS_SOCKET.test(command.name)) throw new Error(`${command.name} needs a client with a socket`);
    // It must not hold up the later call that would end its wait.
    if (command?.has("blocking") && !this.session.transaction) return this.callAside(argv);
    const answer = this.inTurn(() => this.session.call(argv));
    if (answer instanceof Promise) {
      this.pending = answer;
      void answer.then(() => this.pending === answer && (this.pending = undefined));
    }
    return answer;
  }

  /** Runs a command after those that have been called, but outside their MULTI, and holds up none. */
  callAside(argv: readonly Bytes[]): Answer {
    return this.inTurn(() => {
      const session = this.server.openSession();
      session.dbIndex = this.session.dbIndex;
      return session.call(argv);
    });
  }

  /** Starts again in database 0, with no transaction. */
  reconnect(): void {
    this.session.close();
    this.session = this.server.openSession();
  }

  private inTurn(run: () => Answer): Answer {
    return this.pending ? this.pending.then(run) : run();
  }
}

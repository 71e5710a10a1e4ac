import type { Session } from "../execution/session.js";
import type { Watches } from "../execution/watches.js";
import type { Noted } from "./notation.js";

export interface Exchange {
  readonly send: readonly string[];
  readonly replies: readonly Noted[];
}

const succeeding = (...send: string[]): Exchange => ({ send, replies: [{ "+": "OK" }] });

const DOOMING: Exchange = { send: ["GET"], replies: [{ "-": "ERR wrong number of arguments for 'get' command" }] };

/**
 * The state in which a client's recorded commands leave its connection. Faults, resets and the handle change that
 * state without a command, and the recording has to make up for them.
 */
export class Trail {
  private db = 0;
  private transaction: Session["transaction"];
  private isDoomed = false;
  private isWatching = false;

  constructor(
    private readonly session: Session,
    private readonly watches: Pick<Watches, "countFor">,
  ) {}

  /** The commands that bring a replay's connection to where the session is. */
  catchUp(): Exchange[] {
    const { transaction, dbIndex } = this.session;
    const exchanges: Exchange[] = [];
    if (this.transaction && !transaction) exchanges.push(succeeding("DISCARD"));
    else if (transaction?.doomed && !this.isDoomed) exchanges.push(DOOMING);
    else if (this.isWatching && this.watches.countFor(this.session) === 0) exchanges.push(succeeding("UNWATCH"));
    if (this.db !== dbIndex) exchanges.push(succeeding("SELECT", String(dbIndex)));
    this.follow();
    return exchanges;
  }

  /** After a command that a replay will send. */
  follow(): void {
    const { session } = this;
    this.db = session.dbIndex;
    this.transaction = session.transaction;
    this.isDoomed = session.transaction?.doomed ?? false;
    this.isWatching = this.watches.countFor(session) > 0;
  }
}

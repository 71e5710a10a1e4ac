import type { Log } from "../base/log.js";
import { monotonicMs, nextTurn } from "../base/real-time.js";
import type { Answer, Session } from "../execution/session.js";
import type { Sessions } from "../execution/sessions.js";
import type { Reply } from "../protocol/reply.js";

/** What a client in this process has sent needs a turn of the event loop each to be written, accepted and read. */
const QUIET_TURNS = 3;
/** Within the time that test runners give a hook. */
const PATIENCE_MS = 3000;

/** Lets all that has been sent run to its end, so that none of it takes effect after a reset. */
export class Drain {
  private readonly outstanding = new Set<Promise<unknown>>();
  /** What they have sent behind their own reset belongs after it. */
  private readonly callers = new Set<Session>();

  constructor(
    private readonly sessions: Sessions,
    /** Ends the delays, the pause and the blocking commands of this moment. */
    private readonly endWaits: () => void,
    private readonly log: Log,
  ) {}

  /** For work that may yet change the data. */
  track<T>(work: Promise<T>): Promise<T> {
    const forget = (): void => void this.outstanding.delete(work);
    this.outstanding.add(work);
    work.then(forget, forget);
    return work;
  }

  /** Keeps ending waits for as long as `work` takes, since each command that goes on can uncover another that waits. */
  async hurry<T>(work: Promise<T>): Promise<T> {
    let isDone = false;
    const end = (): void => void (isDone = true);
    const done = work.then(end, end);
    while (!isDone) {
      this.endWaits();
      await Promise.race([done, nextTurn()]);
    }
    return work;
  }

  /** Resolves once the work that is being tracked now has ended. */
  async finish(): Promise<void> {
    if (this.outstanding.size > 0) await this.hurry(Promise.allSettled(this.outstanding));
  }

  /** Lets the caller's command `proceed` after everybody else's. */
  before(caller: Session, proceed: () => Answer): Answer {
    this.callers.add(caller);
    return this.after(proceed).finally(() => this.callers.delete(caller));
  }

  private async after(proceed: () => Answer): Promise<Reply> {
    await this.hurry(this.catchUp());
    await this.finish();
    return proceed();
  }

  private async catchUp(): Promise<void> {
    const giveUpAt = monotonicMs() + PATIENCE_MS;
    for (let quietTurns = 0; quietTurns < QUIET_TURNS;) {
      await nextTurn();
      const behind = [...this.sessions].filter((session) => session.link.backlogged && !this.callers.has(session));
      quietTurns = behind.length === 0 ? quietTurns + 1 : 0;
      if (monotonicMs() < giveUpAt) continue;
      for (const session of behind) {
        this.log.warning("Closed a connection whose commands held up a reset", { client: session.link.address });
        session.close();
      }
      return;
    }
  }
}

import type { Bytes } from "../base/bytes.js";
import type { Dispatcher } from "../execution/dispatcher.js";
import type { Call, Session } from "../execution/session.js";
import type { Sessions } from "../execution/sessions.js";
import { isList, NULL_ARRAY, type Reply } from "../protocol/reply.js";
import type { Argument, Commands } from "./api.js";
import { Attempt, type Original } from "./attempt.js";
import type { Drain } from "./drain.js";
import type { Reviewer } from "./reviewer.js";
import { resultOf, toBytes } from "./values.js";
import type { Warnings } from "./warnings.js";

const MOST_ATTEMPTS = 100;

interface Parts extends Original {
  readonly sessions: Sessions;
  readonly dispatcher: Dispatcher;
}

interface Transaction {
  readonly dbIndex: number;
  readonly body: (transaction: Commands) => unknown;
  /** Why it can no longer commit. */
  abandoned?: string;
  committedAs?: number;
}

function requireLive({ abandoned }: Transaction): void {
  if (abandoned !== undefined) throw new Error(abandoned);
}

/** Optimistic transactions over an async function. */
export class Transactions {
  private readonly open = new Set<Transaction>();
  private readonly committing = new Map<Session, { readonly transaction: Transaction; readonly attempt: Attempt }>();
  /** Second attempts take turns, so that of many that want one key none starves. */
  private retries: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly parts: Parts,
    private readonly reviewer: Reviewer,
    private readonly warnings: Warnings,
    private readonly drain: Drain,
  ) {}

  async run(dbIndex: number, body: Transaction["body"]): Promise<number> {
    // Registered only now, so that a server without transactions pays nothing for each write.
    this.parts.commits.addCheck("transaction", (call) => this.check(call));
    const transaction: Transaction = { dbIndex, body };
    this.open.add(transaction);
    try {
      await this.parts.nested.prepare();
      const version = await this.attempt(transaction);
      if (version !== undefined) return version;
      const retry = this.retries.then(() => this.retry(transaction));
      this.retries = retry.catch(() => {});
      return await retry;
    } finally {
      this.open.delete(transaction);
    }
  }

  /** Those that are under way reject with this reason, at their next step. */
  abandon(reason: string): void {
    for (const transaction of this.open) transaction.abandoned ??= reason;
    this.retries = Promise.resolve();
  }

  private async retry(transaction: Transaction): Promise<number> {
    for (let attempts = 1; attempts < MOST_ATTEMPTS; attempts++) {
      const version = await this.attempt(transaction);
      if (version !== undefined) return version;
    }
    throw new Error(`the transaction met a conflict ${MOST_ATTEMPTS} times`);
  }

  /** Undefined after a conflict. */
  private async attempt(transaction: Transaction): Promise<number | undefined> {
    const { parts, reviewer, warnings } = this;
    requireLive(transaction);
    const session = parts.sessions.openDirect(transaction.dbIndex);
    const attempt = new Attempt(parts, session, (...warning) => warnings.raise(session, ...warning));
    let hasEnded = false;
    const call = async <T>(...args: Argument[]): Promise<T> => {
      if (hasEnded) throw new Error("the transaction has ended");
      requireLive(transaction);
      const argv = args.map(toBytes);
      return resultOf(await reviewer.run(session, argv, () => attempt.run(argv))) as T;
    };
    try {
      await transaction.body({ call });
      hasEnded = true;
      requireLive(transaction);
      return attempt.torn ? undefined : await this.drain.track(this.commit(transaction, attempt));
    } catch (error) {
      if (attempt.torn) return undefined;
      throw error;
    } finally {
      hasEnded = true;
      this.committing.delete(session);
      warnings.stopFollowing(session);
      session.close();
    }
  }

  private async commit(transaction: Transaction, attempt: Attempt): Promise<number | undefined> {
    const { dispatcher, commits } = this.parts;
    const { session, writes, publications } = attempt;
    if (writes.length + publications.length === 0) return attempt.conflicts ? undefined : commits.version;
    this.committing.set(session, { transaction, attempt });
    session.repeats = true;
    const queue = async (argv: readonly Bytes[]): Promise<void> =>
      void resultOf(await dispatcher.dispatch(session, argv));
    await queue(["MULTI"]);
    let selected = session.dbIndex;
    for (const { db, argv } of writes) {
      if (db !== selected) await queue(["SELECT", String((selected = db))]);
      await queue(argv);
    }
    for (const argv of publications) await queue(argv);
    const replies = await dispatcher.dispatch(session, ["EXEC"]);
    if (resultOf(replies) === null) return undefined;
    if (isList(replies)) replies.forEach(resultOf);
    return transaction.committedAs;
  }

  /** EXEC may have had to wait, so this is the moment at which to look for a conflict. */
  private check({ session, command }: Call): Reply | undefined {
    const committing = command.name === "EXEC" ? this.committing.get(session) : undefined;
    if (!committing) return undefined;
    const { transaction, attempt } = committing;
    transaction.committedAs = this.parts.commits.version + Number(attempt.writes.length > 0);
    return attempt.conflicts ? NULL_ARRAY : undefined;
  }
}

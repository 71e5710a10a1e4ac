import type { Bytes } from "../base/bytes.js";
import { cloneValue } from "../keyspace/value.js";
import { isList, NULL_ARRAY, type Reply } from "../protocol/reply.js";
import type { Call, Command } from "../execution/command-table.js";
import type { Write } from "../execution/commits.js";
import type { Server } from "../server/server.js";
import type { Session } from "../execution/session.js";
import type { Argument, Commands } from "./api.js";
import { runNested, Scratch } from "./scratch.js";
import { Snapshot } from "./snapshot.js";
import { resultOf, toBytes } from "./values.js";

const MOST_ATTEMPTS = 100;

/** Whether a command can touch more than the keys that it names. */
const reachesFurther = (command: Command, keys: readonly Bytes[]): boolean =>
  keys.length === 0 || command.isScript || /^(COPY|MOVE|SORT|SORT_RO|FT\..*)$/.test(command.name);

/**
 * One run of a transaction's body. Its commands run on a scratch server, to which each key is copied at its first
 * use, and the writes that this server logs are what we commit.
 */
class Attempt {
  readonly writes: Write[] = [];
  /** Whether it has been refused a read, because that would not have agreed with the earlier ones. */
  torn = false;
  ended = false;
  committedAs = 0;
  private readonly copied = new Set<Bytes>();
  private scratch: Scratch;
  private hasEverything = false;
  /** Set once it depends on all the data, and so conflicts with any commit. */
  private readAllAt: number | undefined;

  constructor(readonly session: Session) {
    this.scratch = this.openScratch();
    this.keepWrites();
  }

  get conflicts(): boolean {
    const { watches, commits } = this.session.server;
    return watches.isDisturbed(this.session) || (this.readAllAt ?? commits.version) !== commits.version;
  }

  run(argv: readonly Bytes[]): Reply {
    if (this.ended) throw new Error("the transaction has ended");
    const { server } = this.session;
    const command = server.commands.find(argv);
    if (command && !command.writes && !command.isScript && !command.has("readonly"))
      throw new Error(`a transaction can only read and write data, which ${command.name} does not`);
    if (!command?.accepts(argv.length) || this.hasEverything) return this.scratch.run(argv);

    server.expireDue();
    if ((this.torn ||= this.conflicts)) throw new Error("the transaction has met a conflict, and will run again");
    const keys = command.keysIn(argv);
    if (reachesFurther(command, keys)) {
      this.readAllAt = server.commits.version;
      if (command.has("readonly") && this.writes.length === 0) return runNested(this.session, argv);
      this.copyEverything();
    } else {
      for (const key of keys) this.copy(key);
    }
    return this.scratch.run(argv);
  }

  private copy(key: Bytes): void {
    if (this.copied.has(key)) return;
    this.copied.add(key);
    const { db, server } = this.session;
    server.watches.add(this.session, key);
    const value = db.get(key);
    if (value !== undefined) this.scratch.session.db.replace(key, cloneValue(value), db.expiresAt(key));
  }

  private copyEverything(): void {
    const { server } = this.session;
    const scratch = (this.scratch = this.openScratch());
    new Snapshot(server).restoreTo(scratch.server);
    for (const { argv } of this.writes) runNested(scratch.session, argv);
    void scratch.server.commits.end();
    this.keepWrites();
    this.hasEverything = true;
  }

  private openScratch(): Scratch {
    const { search, keyspace, dbIndex } = this.session;
    const scratch = new Scratch(search.profile.name);
    scratch.session.dbIndex = dbIndex;
    const { tokenizers, tokenizer, limits } = search;
    Object.assign(scratch.server.search, { tokenizers, tokenizer, limits });
    const { clock } = scratch.server.keyspace;
    clock.freeze();
    clock.set(keyspace.clock.now());
    scratch.server.keyspace.tick();
    return scratch;
  }

  private keepWrites(): void {
    this.scratch.server.commits.addHook("transaction", ({ writes }) => {
      for (const write of writes) this.writes.push(write);
    });
  }
}

/** Optimistic transactions over an async function. */
export class Transactions {
  private readonly attempts = new Map<Session, Attempt>();
  /** Second attempts take turns, so that of many that want one key none starves. */
  private retries: Promise<unknown> = Promise.resolve();

  constructor(private readonly server: Server) {
    server.commits.addCheck("transaction", (call) => this.check(call));
  }

  async run(dbIndex: number, body: (transaction: Commands) => unknown): Promise<number> {
    const version = await this.attempt(dbIndex, body);
    if (version !== undefined) return version;
    const retry = this.retries.then(() => this.retry(dbIndex, body));
    this.retries = retry.catch(() => {});
    return retry;
  }

  private async retry(dbIndex: number, body: (transaction: Commands) => unknown): Promise<number> {
    for (let attempts = 1; attempts < MOST_ATTEMPTS; attempts++) {
      const version = await this.attempt(dbIndex, body);
      if (version !== undefined) return version;
    }
    throw new Error(`the transaction met a conflict ${MOST_ATTEMPTS} times`);
  }

  /** Undefined after a conflict. */
  private async attempt(dbIndex: number, body: (transaction: Commands) => unknown): Promise<number | undefined> {
    const session = this.server.openSession();
    session.dbIndex = dbIndex;
    const attempt = new Attempt(session);
    this.attempts.set(session, attempt);
    const call = async <T>(...args: Argument[]): Promise<T> => resultOf(attempt.run(args.map(toBytes))) as T;
    try {
      await body({ call });
      attempt.ended = true;
      return attempt.torn ? undefined : await this.commit(attempt);
    } catch (error) {
      if (attempt.torn) return undefined;
      throw error;
    } finally {
      attempt.ended = true;
      this.attempts.delete(session);
      session.close();
    }
  }

  private async commit(attempt: Attempt): Promise<number | undefined> {
    const { session, writes } = attempt;
    if (writes.length === 0) return attempt.conflicts ? undefined : this.server.commits.version;
    const queue = async (argv: readonly Bytes[]): Promise<void> => void resultOf(await session.call(argv));
    await queue(["MULTI"]);
    let selected = session.dbIndex;
    for (const { db, argv } of writes) {
      if (db !== selected) await queue(["SELECT", String((selected = db))]);
      await queue(argv);
    }
    const replies = await session.call(["EXEC"]);
    if (resultOf(replies) === null) return undefined;
    if (isList(replies)) replies.forEach(resultOf);
    return attempt.committedAs;
  }

  /** EXEC may have had to wait, so this is the moment at which to look for a conflict. */
  private check({ session, command }: Call): Reply | undefined {
    const attempt = command.name === "EXEC" ? this.attempts.get(session) : undefined;
    if (!attempt) return undefined;
    attempt.committedAs = this.server.commits.version + 1;
    return attempt.conflicts ? NULL_ARRAY : undefined;
  }
}

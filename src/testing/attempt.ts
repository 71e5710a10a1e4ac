import type { Bytes } from "../base/bytes.js";
import type { Command } from "../execution/command.js";
import type { Write } from "../execution/commits.js";
import type { Session } from "../execution/session.js";
import { cloneValue } from "../keyspace/value.js";
import type { Reply } from "../protocol/reply.js";
import type { Warn } from "../search/warnings.js";
import type { Borrowed, Core } from "../server/core.js";
import { definitionsOf, Image } from "../storage/image.js";
import type { Replayer } from "../storage/replay.js";

type Twin = Pick<Core, "search" | "sessions" | "nested" | "commits" | "executor"> & { readonly replayer: Replayer };

export interface Original
  extends Required<Borrowed>, Pick<Core, "keyspace" | "search" | "nested" | "commits" | "watches"> {
  expireDue(): void;
  twin(borrowed: Borrowed): Twin;
}

/** Whether a command can touch more than the keys that it names. */
const reachesFurther = (command: Command, keys: readonly Bytes[]): boolean =>
  keys.length === 0 || command.isScript || /^(COPY|MOVE|SORT|SORT_RO|FT\..*)$/.test(command.name);

/**
 * One run of a transaction's body. Its commands run on a twin of the server, to which each key is copied at its first
 * use, and the writes that the twin logs are what we commit.
 */
export class Attempt {
  readonly writes: Write[] = [];
  /** The commands that publish what its scripts have published. */
  readonly publications: Bytes[][] = [];
  /** Whether it has been refused a read, because that would not have agreed with the earlier ones. */
  torn = false;
  private readonly copied = new Set<Bytes>();
  private twin: Twin;
  private twinSession: Session;
  private hasEverything = false;
  /** Set once it depends on all the data, and so conflicts with any commit. */
  private readAllAt: number | undefined;

  constructor(
    private readonly original: Original,
    readonly session: Session,
    private readonly warn: (argv: readonly Bytes[], ...warning: Parameters<Warn>) => void,
  ) {
    const { keyspace, search } = original;
    this.twin = this.openTwin();
    // Empty indexes are enough for a write to raise its warnings.
    this.twin.replayer.replay(keyspace.now, definitionsOf(keyspace, search));
    this.twinSession = this.enter(this.twin);
  }

  get conflicts(): boolean {
    const { watches, commits } = this.original;
    return watches.isDisturbed(this.session) || (this.readAllAt ?? commits.version) !== commits.version;
  }

  /** The command's code must have been loaded. */
  run(argv: readonly Bytes[]): Reply {
    const { original } = this;
    const command = original.nested.find(argv);
    if (command && !command.writes && !command.isScript && !command.has("readonly"))
      throw new Error(`a transaction can only read and write data, which ${command.name} does not`);
    if (!command?.accepts(argv.length) || this.hasEverything) return this.runOnTwin(argv);

    original.expireDue();
    if ((this.torn ||= this.conflicts)) throw new Error("the transaction has met a conflict, and will run again");
    const keys = command.keysIn(argv);
    if (reachesFurther(command, keys)) {
      this.readAllAt = original.commits.version;
      const onlyReads = command.has("readonly") && !command.isScript;
      if (onlyReads && this.writes.length === 0) return original.nested.run(this.session, argv);
      this.copyEverything();
    } else {
      for (const key of keys) this.copy(key);
    }
    return this.runOnTwin(argv);
  }

  private runOnTwin(argv: readonly Bytes[]): Reply {
    const { commits, nested } = this.twin;
    commits.begin();
    const reply = this.original.pubsub.withholding(this.publications, () => nested.run(this.twinSession, argv));
    void commits.end();
    return reply;
  }

  private copy(key: Bytes): void {
    if (this.copied.has(key)) return;
    this.copied.add(key);
    const { db } = this.session;
    this.original.watches.add(this.session, key);
    const value = db.get(key);
    if (value !== undefined) this.twinSession.db.replace(key, cloneValue(value), db.expiresAt(key));
  }

  private copyEverything(): void {
    const { keyspace, search } = this.original;
    const twin = (this.twin = this.openTwin());
    twin.replayer.restore(new Image(keyspace, search, "as they stand"));
    twin.replayer.replay(keyspace.now, this.writes);
    this.twinSession = this.enter(twin);
    this.hasEverything = true;
  }

  private openTwin(): Twin {
    const { log, memory, pubsub, scriptCache } = this.original;
    return this.original.twin({ log, memory, pubsub, scriptCache });
  }

  /** From here on, what happens on the twin is the transaction's doing. */
  private enter({ search, commits, executor, sessions }: Twin): Session {
    search.warn = (code, message) => this.warn(executor.running?.argv ?? [], code, message);
    commits.addHook("transaction", ({ writes }) => {
      for (const write of writes) this.writes.push(write);
    });
    return sessions.openDirect(this.session.dbIndex);
  }
}

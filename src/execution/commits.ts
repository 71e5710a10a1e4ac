import type { Bytes } from "../base/bytes.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import type { Reply } from "../protocol/reply.js";
import type { Call } from "./session.js";

export interface Write {
  readonly db: number;
  readonly argv: readonly Bytes[];
}

export interface Commit {
  readonly version: number;
  /** The keyspace's time while it ran. */
  readonly time: number;
  /** Repeated in order at that time, these have the same effect. Empty if keys only expired. */
  readonly writes: readonly Write[];
}

/** Asked before each write command and each EXEC. If it returns a reply, the client gets that and nothing runs. */
export type CommitCheck = (call: Call) => Reply | undefined;

/** If it returns a promise, the reply waits for it, and becomes an error if it rejects. */
export type PostCommitHook = (commit: Commit) => Promise<void> | void;

/** Settles when every hook has let the reply go. */
export type Hold = Promise<unknown> | undefined;

interface Named<Action> {
  readonly name: string;
  readonly action: Action;
}

/** Commands, transactions, scripts and expiry all change the data between one `begin` and its `end`. */
export class CommitContext {
  /** Rises with each commit that changed something. */
  version = 0;
  /** Set by whoever logs the commits: settles, and never rejects, once all so far are written. Absent if they are. */
  unwritten: () => Promise<void> | undefined = () => undefined;
  private writes: Write[] = [];
  private committedChanges = 0;
  private checks: readonly Named<CommitCheck>[] = [];
  private hooks: readonly Named<PostCommitHook>[] = [];

  constructor(
    private readonly keyspace: Keyspace,
    private readonly onHookFailure: (hook: string, error: unknown) => void,
  ) {}

  addCheck(name: string, check: CommitCheck): void {
    this.checks = [...this.checks.filter((other) => other.name !== name), { name, action: check }];
  }

  /** The newest hook runs first, so a log hears of a commit before the server's own hooks act on it. */
  addHook(name: string, hook: PostCommitHook): void {
    this.hooks = [{ name, action: hook }, ...this.hooks.filter((other) => other.name !== name)];
  }

  objectionTo(call: Call): Reply | undefined {
    for (const { action: check } of this.checks) {
      const objection = check(call);
      if (objection !== undefined) return objection;
    }
    return undefined;
  }

  begin(): void {
    this.keyspace.tick();
  }

  record(db: number, argv: readonly Bytes[]): void {
    // Nearly every commit has one write, and to push it would make room for 17.
    if (this.writes.length === 0) this.writes = [{ db, argv }];
    else this.writes.push({ db, argv });
  }

  /** Runs `change` as one commit. What it has changed before it throws is committed too. */
  commit(change: () => void): Hold {
    this.begin();
    try {
      change();
    } catch (error) {
      this.end()?.catch(() => {});
      throw error;
    }
    return this.end();
  }

  end(): Hold {
    const { keyspace, writes } = this;
    if (writes.length === 0 && keyspace.changeCount === this.committedChanges) return undefined;
    this.writes = [];
    this.committedChanges = keyspace.changeCount;
    const commit = { version: ++this.version, time: keyspace.now, writes };
    let hold: Hold;
    for (const { name, action: hook } of this.hooks) {
      const pending = this.runHook(name, hook, commit);
      if (pending) hold = hold ? Promise.all([hold, pending]) : pending;
    }
    return hold;
  }

  private runHook(name: string, hook: PostCommitHook, commit: Commit): Promise<void> | void {
    try {
      return hook(commit);
    } catch (error) {
      this.onHookFailure(name, error);
      return Promise.reject(error);
    }
  }
}

import type { ReadWriteLock } from "../base/lock.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import type { SearchModule } from "../profiles/module.js";
import type { Call } from "./session.js";

/** These write to a key that their key positions do not show, or in another database. */
const REACH_FURTHER = new Set(["COPY", "MOVE", "SORT"]);

/** Keeps writes away from the indexes that a paused query is reading. */
export class WriteGate {
  constructor(
    private readonly keyspace: Keyspace,
    private readonly search: Pick<SearchModule, "busy" | "locksFor">,
  ) {}

  /** Cheap enough to ask of every call. */
  mayHold({ command }: Call): boolean {
    return (command.writes || command.runsOthers) && this.search.busy;
  }

  /** Runs `write` at a moment when no query is reading an index that the call could change; without a call, any. */
  async whenUnread<T>(write: () => T, call?: Call): Promise<Awaited<T>> {
    const { keyspace, search } = this;
    const { isPinned } = keyspace;
    for (;;) {
      const locks = this.locksFor(call);
      for (const lock of locks) {
        const turn = lock.acquire("write");
        if (turn) await turn;
      }
      let result: { value: T } | undefined;
      try {
        // While we waited, an index may have been created or swapped in.
        const isOurs = (lock: ReadWriteLock): boolean => !lock.held || locks.includes(lock);
        // Our own locks pin nothing: the write must find gone what has expired, as its replay from the log will.
        keyspace.isPinned = (db, key) => !search.locksFor(db, [key]).every(isOurs);
        if (this.locksFor(call).every(isOurs)) result = { value: write() };
      } finally {
        keyspace.isPinned = isPinned;
        for (const lock of locks) lock.release();
      }
      if (result) return await result.value;
    }
  }

  private locksFor(call: Call | undefined): ReadWriteLock[] {
    if (!call || call.command.runsOthers || REACH_FURTHER.has(call.command.name)) return this.search.locksFor();
    const keys = call.command.keysIn(call.argv);
    return keys.length > 0 ? this.search.locksFor(call.session.db, keys) : this.search.locksFor();
  }
}

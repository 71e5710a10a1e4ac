import type { ReadWriteLock } from "../base/lock.js";
import type { Call } from "./command-table.js";

/** These write to a key that their key positions do not show, or in another database. */
const REACH_FURTHER = new Set(["COPY", "MOVE", "SORT"]);

function locksFor({ session: { search, db }, command, argv }: Call): ReadWriteLock[] {
  const keys = command.runsOthers || REACH_FURTHER.has(command.name) ? [] : command.keysIn(argv);
  return keys.length > 0 ? search.locksFor(db, keys) : search.locksFor();
}

/** Runs `write` at a moment when no paused query is reading an index that the call could change. */
export async function whenUnread<T>(call: Call, write: () => T): Promise<Awaited<T>> {
  const { keyspace, search } = call.session;
  const { isPinned } = keyspace;
  for (;;) {
    const locks = locksFor(call);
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
      if (locksFor(call).every(isOurs)) result = { value: write() };
    } finally {
      keyspace.isPinned = isPinned;
      for (const lock of locks) lock.release();
    }
    if (result) return await result.value;
  }
}

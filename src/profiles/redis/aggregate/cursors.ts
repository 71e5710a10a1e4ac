import { CommandError } from "../../../protocol/errors.js";
import type { ProtocolVersion, Reply } from "../../../protocol/reply.js";
import type { SearchIndex } from "../../../search/search-index.js";
import type { SearchModule } from "../../module.js";
import type { Caller } from "../../profile.js";
import type { Accepted } from "../request/accept.js";
import type { CursorOptions } from "../request/request.js";
import { stateOf } from "../state.js";
import type { Results } from "./results.js";

interface OpenCursor extends CursorOptions {
  readonly index: SearchIndex;
  readonly results: Results;
  lastUsed: number;
}

/** The unfinished aggregations of one server. Each holds its rows, so later writes do not show in it. */
class Cursors {
  private readonly open = new Map<number, OpenCursor>();
  private lastId = 0;

  constructor(private readonly search: SearchModule) {}

  /** Of one index, or of all. */
  count(index?: SearchIndex): number {
    const indexes = index ? [index] : this.search.catalog.all;
    return [...this.open.values()].filter((cursor) => indexes.includes(cursor.index)).length;
  }

  /** Returns the new cursor's id. */
  add(index: SearchIndex, results: Results, options: CursorOptions): number {
    const most = stateOf(this.search).config.values.INDEX_CURSOR_LIMIT;
    this.dropIdle();
    if (this.count(index) >= most)
      throw new CommandError(
        "too many cursors",
        { most },
        `INDEX_CURSOR_LIMIT of ${most} has been reached for an index`,
      );
    this.open.set(++this.lastId, { ...options, index, results, lastUsed: this.now() });
    return this.lastId;
  }

  /** The next rows and the id to go on with, which is 0 at the end. A `count` holds for later reads too. */
  read(id: number, protocol: ProtocolVersion, count?: number): Reply {
    this.dropIdle();
    const cursor = this.open.get(id);
    if (!cursor) throw new CommandError("unknown cursor", { id }, `Cursor not found, id: ${id | 0}`);
    if (!this.search.catalog.all.includes(cursor.index))
      throw new CommandError("index dropped", { id }, "The index was dropped while the cursor was idle");
    Object.assign(cursor, { count: count || cursor.count, lastUsed: this.now() });
    try {
      return [cursor.results.next(cursor.count, protocol), cursor.results.isExhausted ? 0 : id];
    } finally {
      if (cursor.results.isExhausted) this.open.delete(id);
    }
  }

  delete(id: number): void {
    this.dropIdle();
    if (!this.open.delete(id)) throw new CommandError("unknown cursor", { id }, "Cursor does not exist");
  }

  /** Returns how many it dropped. */
  dropIdle(): number {
    const before = this.open.size;
    const now = this.now();
    for (const [id, { lastUsed, maxIdleMs }] of this.open) if (now - lastUsed >= maxIdleMs) this.open.delete(id);
    return before - this.open.size;
  }

  private now(): number {
    return this.search.keyspace.clock.now();
  }
}

const cursorsByModule = new WeakMap<SearchModule, Cursors>();

export function cursorsOf(search: SearchModule): Cursors {
  const cursors = cursorsByModule.get(search) ?? new Cursors(search);
  cursorsByModule.set(search, cursors);
  return cursors;
}

/** All the results, or with WITHCURSOR the first of them and the id to go on with. */
export function firstReply({ search, protocol }: Caller, { index, request }: Accepted, results: Results): Reply {
  if (!request.cursor || !search.leavesTraces) return results.next(request.config.MAXAGGREGATERESULTS, protocol);
  const cursors = cursorsOf(search);
  return cursors.read(cursors.add(index, results, request.cursor), protocol);
}

import { type Continuation, drain, type Scan, scanArray } from "../../../base/cursor.js";
import { CommandError } from "../../../protocol/errors.js";
import type { ProtocolVersion, Reply } from "../../../protocol/reply.js";
import type { Row } from "../../../search/aggregate/value.js";
import type { SearchModule } from "../../module.js";
import type { SearchIndex } from "../../../search/search-index.js";
import { aggregateReply, type Output } from "./reply.js";

export const MAX_CURSORS_PER_INDEX = 128;

export interface CursorOptions {
  /** Rows in one reply. */
  readonly count: number;
  readonly maxIdleMs: number;
}

interface OpenCursor {
  readonly output: Output;
  readonly rows: Scan<Row>;
  readonly maxIdleMs: number;
  count: number;
  continuation?: Continuation;
  lastUsed: number;
}

/** The unfinished aggregations of one index. Each holds its rows, so later writes do not show in it. */
class Cursors {
  private readonly open = new Map<number, OpenCursor>();
  private lastId = 0;

  constructor(private readonly now: () => number) {}

  get size(): number {
    return this.open.size;
  }

  /** Returns the new cursor's id. */
  add(output: Output, rows: readonly Row[], { count, maxIdleMs }: CursorOptions): number {
    this.dropIdle();
    if (this.open.size >= MAX_CURSORS_PER_INDEX) {
      const wireText = `INDEX_CURSOR_LIMIT of ${MAX_CURSORS_PER_INDEX} has been reached for an index`;
      throw new CommandError("too many cursors", {}, wireText);
    }
    this.open.set(++this.lastId, { output, rows: scanArray(rows), count, maxIdleMs, lastUsed: this.now() });
    return this.lastId;
  }

  /** The next rows and the id to go on with, which is 0 at the end. A `count` holds for later reads too. */
  read(id: number, protocol: ProtocolVersion, count?: number): Reply {
    this.dropIdle();
    const cursor = this.open.get(id);
    if (!cursor) throw new CommandError("unknown cursor", { id }, `Cursor not found, id: ${id}`);
    cursor.count = count || cursor.count;
    const { items, stopped, continuation } = drain(cursor.rows(cursor.continuation, { rows: cursor.count }));
    cursor.continuation = continuation;
    cursor.lastUsed = this.now();
    if (stopped === "exhausted") this.open.delete(id);
    return [aggregateReply(items, cursor.output, protocol), stopped === "exhausted" ? 0 : id];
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
}

/** Weak, so that cursors go with their index. */
const cursorsByIndex = new WeakMap<SearchIndex, Cursors>();

export function cursorsOf({ keyspace }: SearchModule, index: SearchIndex): Cursors {
  const cursors = cursorsByIndex.get(index) ?? new Cursors(() => keyspace.clock.now());
  cursorsByIndex.set(index, cursors);
  return cursors;
}

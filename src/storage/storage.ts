import { ReadWriteLock } from "../base/lock.js";
import { nextTurn } from "../base/real-time.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import type { Disk } from "./disk.js";
import type { LiveDumps } from "./dump.js";

/** The real server has a snapshot and a log, each with its command. Here both ask for the same compaction. */
export type SaveKind = "save" | "rewrite";

const status = (failure: unknown): string => (failure ? "err" : "ok");

/** When one server's data is saved. Without `dir` there is no disk, and saving has nothing to do. */
export class Storage {
  /** Held for writing during a compaction, and queued for by the next. */
  readonly lock = new ReadWriteLock();
  readonly underWay = new Set<SaveKind>();
  lastSave: { readonly time: number; readonly changeCount: number };
  disk: Disk | undefined;
  private running = false;
  private closing: AbortController | undefined;

  constructor(
    private readonly keyspace: Keyspace,
    readonly dumps: LiveDumps,
  ) {
    this.lastSave = this.now();
  }

  /** For a folder that has just been read. No file changes until `begin`, so a start may still be refused. */
  keepOn(disk: Disk): void {
    this.disk = disk;
    disk.onOutgrown = () => this.save("rewrite");
    this.lastSave = this.now();
  }

  async begin(): Promise<void> {
    await this.disk?.begin();
    this.running = true;
  }

  /** Starts a compaction, unless one of this kind is under way. Whoever then takes `lock` finds it over. */
  save(kind: SaveKind): void {
    if (!this.disk) this.lastSave = this.now();
    else if (this.running && !this.underWay.has(kind)) void this.compact(this.disk, kind);
  }

  private async compact(disk: Disk, kind: SaveKind): Promise<void> {
    const { signal } = (this.closing ??= new AbortController());
    this.underWay.add(kind);
    await this.lock.acquire("write");
    // The commit that asked for this must be in the old log, whole.
    await nextTurn();
    const { changeCount } = this.now();
    if (!signal.aborted) await disk.compact(this.dumps, signal);
    if (!disk.failure) this.lastSave = { ...this.now(), changeCount };
    this.underWay.delete(kind);
    this.lock.release();
  }

  private now(): Storage["lastSave"] {
    const { clock, changeCount } = this.keyspace;
    return { time: Math.floor(clock.now() / 1000), changeCount };
  }

  /** The lines of INFO's persistence section. */
  info(): Record<string, string | number> {
    const { disk, lastSave, underWay } = this;
    return {
      rdb_changes_since_last_save: this.keyspace.changeCount - lastSave.changeCount,
      rdb_bgsave_in_progress: Number(underWay.has("save")),
      rdb_last_save_time: lastSave.time,
      rdb_last_bgsave_status: status(disk?.snapshotFailure),
      aof_enabled: disk ? 1 : 0,
      aof_rewrite_in_progress: Number(underWay.has("rewrite")),
      aof_rewrite_scheduled: 0,
      aof_last_bgrewrite_status: status(disk?.snapshotFailure),
      aof_last_write_status: status(disk?.logFailure),
      ...(disk && { aof_current_size: disk.snapshotBytes + disk.logBytes, aof_base_size: disk.snapshotBytes }),
    };
  }

  /** The log has everything, so a compaction is abandoned and none is needed. */
  async close(): Promise<void> {
    this.running = false;
    this.closing?.abort();
    await this.lock.acquire("read");
    await this.disk?.close();
  }
}

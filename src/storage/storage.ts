import { decodeUtf8 } from "../base/bytes.js";
import { ReadWriteLock } from "../base/lock.js";
import { nextTurn } from "../base/real-time.js";
import type { InfoLines } from "../handlers/server/info.js";
import type { Server } from "../server/server.js";
import { Disk } from "./disk.js";
import { holdsData, LiveDumps } from "./dump.js";
import { seedFromFixture } from "./fixture.js";

/** The real server has a snapshot and a log, each with its command. Here both ask for the same compaction. */
export type SaveKind = "save" | "rewrite";

const attached = new WeakMap<Server, Storage>();

const status = (failure: unknown): string => (failure ? "err" : "ok");

/** Where one server's data comes from and is kept. Without `dir` there is no disk, and saving has nothing to do. */
export class Storage {
  readonly dumps: LiveDumps;
  /** Held for writing during a compaction, and queued for by the next. */
  readonly lock = new ReadWriteLock();
  readonly underWay = new Set<SaveKind>();
  lastSave: { readonly time: number; readonly changeCount: number };
  disk: Disk | undefined;
  private running = false;
  private closing: AbortController | undefined;

  constructor(private readonly server: Server) {
    attached.set(server, this);
    this.dumps = new LiveDumps(server);
    this.lastSave = this.now();
    server.infoSections.set("Persistence", () => this.info());
    server.onClose(() => this.close());
  }

  /** For the handlers of `persistenceFamily`, which a server has only together with its storage. */
  static of(server: Server): Storage {
    return attached.get(server) as Storage;
  }

  /** Reads the data folder, or else the fixture. No file changes until `begin`, so a start may still be refused. */
  async open(): Promise<void> {
    const { server } = this;
    const [dir, file] = [server.settings.dir, server.settings.load].map(decodeUtf8);
    if (dir) {
      this.disk = await Disk.open(server, dir);
      this.disk.onOutgrown = () => this.save("rewrite");
      server.expireDue();
      this.lastSave = this.now();
      const keys = server.keyspace.databases.reduce((sum, db) => sum + db.size, 0);
      server.log.notice("Opened the data folder", { dir, keys, indexes: server.search.catalog.all.length });
    }
    if (!file) return;
    if (holdsData(server)) server.log.notice("Skipped the fixture, since the data folder holds data", { file, dir });
    else await seedFromFixture(server, file);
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
    const { clock, changeCount } = this.server.keyspace;
    return { time: Math.floor(clock.now() / 1000), changeCount };
  }

  private info(): InfoLines {
    const { disk, lastSave, underWay } = this;
    return {
      rdb_changes_since_last_save: this.server.keyspace.changeCount - lastSave.changeCount,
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
  private async close(): Promise<void> {
    this.running = false;
    this.closing?.abort();
    await this.lock.acquire("read");
    await this.disk?.close();
  }
}

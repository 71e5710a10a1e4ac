import { encodeUtf8 } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import { files } from "../base/files.js";
import { CommandError } from "../protocol/errors.js";
import { errorReply, type Reply } from "../protocol/reply.js";
import type { Call } from "../execution/session.js";
import type { Commit, CommitContext, Write } from "../execution/commits.js";
import type { Answer } from "../execution/session.js";
import type { LiveDumps, StoredWrite } from "./dump.js";
import { Folder } from "./folder.js";
import { lockFolder, type Unlock } from "./folder-lock.js";
import { encodeRecord } from "./format.js";
import { encodePayload } from "./payload.js";
import { recover, type Recovered } from "./recovery.js";
import { writeSnapshot } from "./snapshot.js";
import { WriteLog } from "./write-log.js";
import type { Log } from "../base/log.js";
import type { CommandTable } from "../execution/command-table.js";
import type { Dispatcher } from "../execution/dispatcher.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import type { SearchModule } from "../profiles/module.js";
import type { Replayer } from "./replay.js";

interface Parts {
  readonly settings: {
    readonly compat: string;
    readonly appendfsync: "everysec" | "always" | "no";
    readonly "auto-aof-rewrite-percentage": number;
    readonly "auto-aof-rewrite-min-size": number;
  };
  readonly log: Log;
  readonly keyspace: Pick<Keyspace, "listen">;
  readonly search: Pick<SearchModule, "catalog" | "tokenizer">;
  readonly commands: Pick<CommandTable, "find">;
  readonly commits: CommitContext;
  readonly dispatcher: Pick<Dispatcher, "intercept">;
  readonly replayer: Replayer;
}

const misconfigured = (problem: string, error: unknown, remedy: string): CommandError => {
  const cause = messageOf(error);
  return new CommandError(problem, { cause }, encodeUtf8(`MISCONF ${problem}: ${cause}. ${remedy}`));
};

/** A server's data folder while it is in use: logs each commit, and holds back replies until that is done. */
export class Disk {
  snapshotBytes: number;
  /** Since the snapshot. */
  logBytes: number;
  logFailure: CommandError | undefined;
  snapshotFailure: CommandError | undefined;
  /** Called after each commit for as long as the log is due for compaction. */
  onOutgrown: () => void = () => {};
  private readonly log: WriteLog;

  private constructor(
    private readonly parts: Parts,
    private readonly folder: Folder,
    private readonly unlock: Unlock,
    found: Recovered,
    /** Not all that the files hold could be rebuilt. */
    private readonly hasLoss: boolean,
  ) {
    this.snapshotBytes = found.snapshotBytes;
    this.logBytes = found.logBytes;
    this.log = new WriteLog(folder, found, parts.settings, (error) => void this.failLog(error));
    parts.commits.addCheck("disk", (call) => this.objectionTo(call));
    parts.commits.addHook("log", (commit) => this.append(commit));
    parts.commits.unwritten = () => this.log.unwritten;
    // A connection holds its own output back.
    parts.dispatcher.intercept(({ link }, _argv, proceed) =>
      link.holdReply ? proceed() : this.afterWhatItSaw(proceed()),
    );
    parts.keyspace.listen({
      // The clock can be set back, so time alone does not tell a replay what had expired. Looking at the key does.
      keyChanged(db, key, _eventClass, event) {
        if (event === "expired" || event === "hexpired") parts.commits.record(db.index, ["EXISTS", key]);
      },
    });
  }

  /** Locks the folder and reads it into the server. No file changes before `begin`. */
  static async open(parts: Parts, dir: string): Promise<Disk> {
    const folder = new Folder(dir);
    let unlock: Unlock | undefined;
    try {
      await files().mkdir(dir, { recursive: true });
      await files().access(dir, files().constants.W_OK);
      unlock = await lockFolder(dir);
      let hasLoss = false;
      const found = await recover(folder, {
        profile: parts.settings.compat,
        log: parts.log,
        apply: ({ time, writes }, rules) => parts.replayer.replay(time, writes, rules),
        onLoss: () => (hasLoss = true),
      });
      return new Disk(parts, folder, unlock, found, hasLoss);
    } catch (error) {
      await unlock?.();
      if (error instanceof StructuredError) throw error;
      throw new StructuredError("cannot open the data folder", { dir, cause: messageOf(error) });
    }
  }

  async begin(): Promise<void> {
    try {
      if (this.hasLoss)
        this.parts.log.warning("The files are kept as they were", { dir: await this.folder.keepCopy() });
      await this.log.begin();
    } catch (error) {
      throw new StructuredError("cannot write to the data folder", { dir: this.folder.path, cause: messageOf(error) });
    }
  }

  /** Replaces the snapshot and the logs with a snapshot of this instant and a new log. One at a time. */
  async compact(dumps: LiveDumps, signal: AbortSignal): Promise<void> {
    if (this.logFailure) return;
    const { folder, log, parts, logBytes } = this;
    const dump = dumps.take();
    try {
      await log.rotate();
      const header = { kind: "snapshot", generation: log.generation, profile: parts.settings.compat } as const;
      this.snapshotBytes = await writeSnapshot(folder, header, dump, signal);
      this.logBytes -= logBytes;
      await folder.removeLogsBefore(log.generation);
      this.snapshotFailure = undefined;
      parts.log.notice("Wrote a snapshot", { generation: log.generation, bytes: this.snapshotBytes });
    } catch (error) {
      if (signal.aborted) return;
      const remedy = "Writes are refused until a SAVE succeeds.";
      this.snapshotFailure = misconfigured("Errors writing the snapshot", error, remedy);
      parts.log.warning(`Cannot write the snapshot. ${remedy}`, this.snapshotFailure.context);
    } finally {
      dumps.release(dump);
    }
  }

  get failure(): CommandError | undefined {
    return this.logFailure ?? this.snapshotFailure;
  }

  async close(): Promise<void> {
    await this.log.close().finally(this.unlock);
  }

  private objectionTo({ command, session }: Call): Reply | undefined {
    const { failure } = this;
    const writes = failure && (command.writes || session.transaction?.calls.some((call) => call.command.writes));
    return writes ? errorReply(failure.wireText) : undefined;
  }

  private append({ time, writes }: Commit): Promise<void> | void {
    if (writes.length === 0 || this.logFailure) return;
    let record: Buffer;
    try {
      record = encodeRecord(encodePayload({ time, writes: writes.map((write) => this.withTokenizer(write)) }));
    } catch (error) {
      throw this.failLog(error);
    }
    this.logBytes += record.length;
    if (this.isOutgrown()) this.onOutgrown();
    return this.log.append(record).catch((error: unknown) => Promise.reject(this.failLog(error)));
  }

  private withTokenizer(write: Write): StoredWrite {
    const { commands, search } = this.parts;
    if (commands.find(write.argv)?.name !== "FT.CREATE") return write;
    const index = search.catalog.all.find(({ schema }) => schema.command === write.argv);
    return { ...write, tokenizer: (index ?? search).tokenizer };
  }

  private isOutgrown(): boolean {
    const { "auto-aof-rewrite-percentage": percentage, "auto-aof-rewrite-min-size": least } = this.parts.settings;
    return percentage > 0 && !this.failure && this.logBytes > Math.max(least, (this.snapshotBytes * percentage) / 100);
  }

  /** A reply may show another client's write, which must not be seen and then lost. */
  private afterWhatItSaw(answer: Answer): Answer {
    if (answer instanceof Promise) return answer.then((reply) => this.afterWhatItSaw(reply));
    return this.log.unwritten?.then(() => answer) ?? answer;
  }

  private failLog(error: unknown): CommandError {
    if (this.logFailure) return this.logFailure;
    const remedy = "Writes are refused until the server is restarted.";
    this.logFailure = misconfigured("Errors writing to the log", error, remedy);
    this.parts.log.warning(`Cannot write to the log. ${remedy}`, this.logFailure.context);
    return this.logFailure;
  }
}

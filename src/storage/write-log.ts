import type { FileHandle } from "node:fs/promises";
import { files } from "../base/files.js";
import { clearTimeout, setTimeout, type Timer } from "../base/real-time.js";
import type { Folder } from "./folder.js";
import { encodeHeader } from "./format.js";
import type { Recovered } from "./recovery.js";

const SYNC_INTERVAL_MS = 1000;

interface Batch {
  readonly records: Buffer[];
  readonly written: Promise<void>;
}

/**
 * The append-only log. Its steps run one after another, and the records that arrive during one write share the next.
 * Once a step has failed so do all later ones: what follows a partial record could never be read.
 */
export class WriteLog {
  generation: number;
  /** Settles, without ever rejecting, once all that was appended so far is written. Absent if it already is. */
  unwritten: Promise<void> | undefined;
  private steps: Promise<void>;
  private letBegin: () => void = () => {};
  private begun = false;
  private batch: Batch | undefined;
  private handle: FileHandle | undefined;
  private syncTimer: Timer | undefined;

  /** Records are taken at once, but no file is touched before `begin`. */
  constructor(
    private readonly folder: Folder,
    private readonly found: Recovered,
    private readonly settings: { readonly compat: string; readonly appendfsync: string },
    private readonly onFailure: (error: unknown) => void,
  ) {
    this.generation = found.lastGeneration;
    this.steps = new Promise((resolve) => (this.letBegin = resolve));
    void this.enqueue(() => this.takeOver());
  }

  begin(): Promise<void> {
    this.begun = true;
    this.letBegin();
    return this.steps;
  }

  /** Resolves when the record is with the operating system. */
  append(record: Buffer): Promise<void> {
    if (!this.batch) {
      const records: Buffer[] = [];
      this.batch = { records, written: this.enqueue(() => this.write(records)) };
    }
    this.batch.records.push(record);
    return this.batch.written;
  }

  /** Records appended from now on go to the log of the next generation, which is created once this one is whole. */
  rotate(): Promise<void> {
    const generation = ++this.generation;
    this.batch = undefined;
    return this.enqueue(async () => {
      await this.closeFile();
      await this.create(generation);
    });
  }

  async close(): Promise<void> {
    if (this.begun) await this.enqueue(() => this.closeFile()).catch(() => this.handle?.close());
    clearTimeout(this.syncTimer);
  }

  private enqueue(step: () => Promise<void>): Promise<void> {
    this.steps = this.steps.then(step);
    const unwritten = this.steps.catch(this.onFailure).then(() => {
      if (this.unwritten === unwritten) this.unwritten = undefined;
    });
    this.unwritten = unwritten;
    return this.steps;
  }

  /** Clears up after whatever ended the last run. */
  private async takeOver(): Promise<void> {
    const { firstGeneration, lastGeneration, logEnd } = this.found;
    await this.folder.removeUnfinished();
    await this.folder.removeLogsBefore(firstGeneration);
    if (logEnd === undefined) return this.create(lastGeneration);
    const file = this.folder.log(lastGeneration);
    await files().truncate(file, logEnd);
    this.handle = await files().open(file, "a");
  }

  private async create(generation: number): Promise<void> {
    const file = this.folder.log(generation);
    const header = encodeHeader({ kind: "log", generation, profile: this.settings.compat });
    await this.folder.publish(file, (handle) => handle.writeFile(header));
    this.handle = await files().open(file, "a");
  }

  private async write(records: readonly Buffer[]): Promise<void> {
    if (this.batch?.records === records) this.batch = undefined;
    const handle = this.handle as FileHandle;
    await handle.writeFile(records.length === 1 ? records[0] : Buffer.concat(records));
    const { appendfsync } = this.settings;
    if (appendfsync === "always") await handle.datasync();
    else if (appendfsync === "everysec") this.syncTimer ??= setTimeout(() => this.sync(), SYNC_INTERVAL_MS).unref();
  }

  /** Beside the steps, so that no reply waits for it. */
  private sync(): void {
    this.syncTimer = undefined;
    this.handle?.datasync().catch(this.onFailure);
  }

  private async closeFile(): Promise<void> {
    const handle = this.handle as FileHandle;
    this.handle = undefined;
    await handle.datasync().finally(() => handle.close());
  }
}

import type { FileHandle } from "node:fs/promises";
import { files } from "../base/files.js";
import { Folder, type Listing } from "./folder.js";
import { RecordReader } from "./format.js";

function unlessMissing(error: unknown): undefined {
  if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
  return undefined;
}

/** A folder that a server may be using. Its files are held open, so a compaction can no longer take them away. */
export class PinnedFolder extends Folder {
  private readonly handles = new Map<string, FileHandle>();
  private readonly logs: number[] = [];

  static async open(path: string): Promise<PinnedFolder> {
    for (;;) {
      const folder = new PinnedFolder(path);
      let isWhole = false;
      try {
        if ((isWhole = await folder.pinAll())) return folder;
      } finally {
        if (!isWhole) await folder.close();
      }
    }
  }

  override async list(): Promise<Listing> {
    return { hasSnapshot: this.handles.has(this.snapshot), logs: this.logs };
  }

  override async read<T>(file: string, use: (reader: RecordReader) => Promise<T>): Promise<T> {
    const handle = this.handles.get(file) as FileHandle;
    return use(new RecordReader(file, handle, (await handle.stat()).size));
  }

  async close(): Promise<void> {
    for (const handle of this.handles.values()) await handle.close();
  }

  /** A log goes only after a new snapshot has come. So if the snapshot is still the same, no log of it was missed. */
  private async pinAll(): Promise<boolean> {
    const snapshot = await this.pin(this.snapshot);
    for (const log of (await super.list()).logs) if (await this.pin(this.log(log))) this.logs.push(log);
    const current = await files().stat(this.snapshot, { bigint: true }).catch(unlessMissing);
    return current?.ino === (await snapshot?.stat({ bigint: true }))?.ino;
  }

  private async pin(file: string): Promise<FileHandle | undefined> {
    const handle = await files().open(file, "r").catch(unlessMissing);
    if (handle) this.handles.set(file, handle);
    return handle;
  }
}

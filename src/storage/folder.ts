import type { FileHandle } from "node:fs/promises";
import { join } from "node:path";
import { files } from "../base/files.js";
import { RecordReader } from "./format.js";

const SNAPSHOT = "emulator.snapshot";
const KEPT = "before-upgrade";
const LOG = /^emulator-([1-9]\d*)\.wal$/;
const UNFINISHED = /^emulator(\.snapshot|-[1-9]\d*\.wal)\.tmp$/;

export interface Listing {
  readonly hasSnapshot: boolean;
  /** Their generations, in rising order. */
  readonly logs: readonly number[];
}

/** The names of our files in a data folder, and the ways to change them that a crash cannot leave half done. */
export class Folder {
  readonly snapshot: string;

  constructor(readonly path: string) {
    this.snapshot = join(path, SNAPSHOT);
  }

  log(generation: number): string {
    return join(this.path, `emulator-${generation}.wal`);
  }

  async list(): Promise<Listing> {
    const names = await files().readdir(this.path);
    const logs = names.flatMap((name) => LOG.exec(name)?.[1] ?? []).map(Number);
    return { hasSnapshot: names.includes(SNAPSHOT), logs: logs.sort((a, b) => a - b) };
  }

  async read<T>(file: string, use: (reader: RecordReader) => Promise<T>): Promise<T> {
    const handle = await files().open(file, "r");
    try {
      return await use(new RecordReader(file, handle, (await handle.stat()).size));
    } finally {
      await handle.close();
    }
  }

  /** The file appears under its name complete and on the disk, or not at all. */
  async publish(file: string, write: (handle: FileHandle) => Promise<void>): Promise<void> {
    const unfinished = `${file}.tmp`;
    const handle = await files().open(unfinished, "w");
    try {
      await write(handle)
        .then(() => handle.sync())
        .finally(() => handle.close());
      await files().rename(unfinished, file);
    } catch (error) {
      await files().rm(unfinished, { force: true });
      throw error;
    }
    await this.sync();
  }

  /** Removes the logs that the snapshot of this generation has replaced. */
  async removeLogsBefore(generation: number): Promise<void> {
    for (const log of (await this.list()).logs) if (log < generation) await files().rm(this.log(log));
  }

  /** Copies our files to a folder within, which compaction leaves alone, unless that is there. Gives its path. */
  async keepCopy(): Promise<string> {
    const [copy, unfinished] = [join(this.path, KEPT), join(this.path, `${KEPT}.tmp`)];
    const names = await files().readdir(this.path);
    if (names.includes(KEPT)) return copy;
    await files().mkdir(unfinished, { recursive: true });
    for (const name of names)
      if (name === SNAPSHOT || LOG.test(name)) await files().copyFile(join(this.path, name), join(unfinished, name));
    await files().rename(unfinished, copy);
    return copy;
  }

  async removeUnfinished(): Promise<void> {
    for (const name of await files().readdir(this.path))
      if (UNFINISHED.test(name)) await files().rm(join(this.path, name));
  }

  /** Makes a rename last. Windows has no such call. */
  private async sync(): Promise<void> {
    if (process.platform === "win32") return;
    const handle = await files().open(this.path, "r");
    await handle.sync().finally(() => handle.close());
  }
}

import type { WriteStream } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import { messageOf, StructuredError } from "../base/errors.js";
import { files } from "../base/files.js";
import type { Log } from "../base/log.js";

/** A file of JSON lines. What it held stays until `begin`, so that a start that is refused destroys nothing. */
export class RecordingFile {
  private stream: WriteStream | undefined;
  private readonly early: string[] = [];

  private constructor(
    private readonly file: string,
    private readonly handle: FileHandle,
    private readonly isNew: boolean,
    private readonly log: Log,
  ) {}

  static async open(file: string, log: Log): Promise<RecordingFile> {
    try {
      const created = await files()
        .open(file, "wx")
        .catch(() => undefined);
      return new RecordingFile(file, created ?? (await files().open(file, "a")), created !== undefined, log);
    } catch (error) {
      throw new StructuredError("cannot open the recording", { record: file, cause: messageOf(error) });
    }
  }

  async begin(): Promise<void> {
    const { file, handle, log } = this;
    if ((await handle.stat()).isFile()) await handle.truncate();
    this.stream = handle.createWriteStream();
    this.stream.on("error", (error) => log.warning("The recording has stopped", { file, cause: error.message }));
    for (const line of this.early.splice(0)) this.stream.write(line);
  }

  write(entry: object): void {
    const line = `${JSON.stringify(entry)}\n`;
    if (!this.stream) this.early.push(line);
    else if (this.stream.writable) this.stream.write(line);
  }

  async close(): Promise<void> {
    const { stream } = this;
    if (stream) {
      if (!stream.closed) await new Promise<void>((resolve) => stream.once("close", resolve).end());
      return;
    }
    await this.handle.close();
    if (this.isNew) await files().rm(this.file, { force: true });
  }
}

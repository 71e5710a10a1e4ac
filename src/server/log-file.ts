import { once } from "node:events";
import { createWriteStream, type WriteStream } from "node:fs";
import { messageOf, StructuredError } from "../base/errors.js";

/** Appends lines without making anyone wait. Lines written before `open` has finished are kept. */
export class LogFile {
  private stream: WriteStream | undefined;
  private readonly early: string[] = [];

  constructor(private readonly path: string) {}

  async open(): Promise<void> {
    // A log that can no longer be written is no reason to stop serving.
    const stream = createWriteStream(this.path, { flags: "a" }).on("error", () => {});
    await once(stream, "open").catch((error: unknown) => {
      throw new StructuredError("cannot open the log file", { logfile: this.path, cause: messageOf(error) });
    });
    this.stream = stream;
    for (const line of this.early.splice(0)) this.write(line);
  }

  write(line: string): void {
    if (this.stream) this.stream.write(`${line}\n`);
    else this.early.push(line);
  }

  async close(): Promise<void> {
    const { stream } = this;
    if (stream && !stream.closed) await new Promise<void>((resolve) => stream.once("close", resolve).end());
  }
}

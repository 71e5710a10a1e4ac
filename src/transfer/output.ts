import { createWriteStream } from "node:fs";
import { lstat, rename, rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { type Bytes, toBuffer } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";

type Pieces = Iterable<Bytes> | AsyncIterable<Bytes>;

async function* buffersOf(pieces: Pieces): AsyncIterable<Buffer> {
  for await (const piece of pieces) yield toBuffer(piece);
}

async function writeFile(pieces: Pieces, file: string): Promise<void> {
  // A failure half way must not cost the file that was there. A pipe, a device or a link is written as it is.
  const former = await lstat(file).catch(() => undefined);
  const unfinished = former && !former.isFile() ? undefined : `${file}.${process.pid}.tmp`;
  try {
    const stream = createWriteStream(unfinished ?? file, { mode: former?.mode });
    await (file.endsWith(".gz")
      ? pipeline(buffersOf(pieces), createGzip(), stream)
      : pipeline(buffersOf(pieces), stream));
    if (unfinished) await rename(unfinished, file);
  } finally {
    if (unfinished) await rm(unfinished, { force: true });
  }
}

/** To standard output, or to a file, which is gzipped if its name says so. */
export async function writeOutput(what: "export" | "import", pieces: Pieces, file: string | undefined): Promise<void> {
  try {
    await (file === undefined ? pipeline(buffersOf(pieces), process.stdout, { end: false }) : writeFile(pieces, file));
  } catch (error) {
    if (error instanceof StructuredError) throw error;
    throw new StructuredError(`cannot write the ${what}`, { file: file ?? "standard output", cause: messageOf(error) });
  }
}

import type { Dump, StoredWrite } from "./dump.js";
import type { Folder } from "./folder.js";
import { encodeHeader, encodeRecord, type Header } from "./format.js";
import { encodePayload } from "./payload.js";
import { BEFORE_ANY_DEADLINE } from "./replay.js";

/** A record of this size takes a millisecond or two to make, and other clients are served between records. */
const RECORD_BYTES = 128 * 1024;
const BYTES_AROUND_AN_ARGUMENT = 8;

export function* inBatches<T extends StoredWrite>(writes: Iterable<T>): Generator<T[], void> {
  let batch: T[] = [];
  let bytes = 0;
  for (const write of writes) {
    batch.push(write);
    for (const arg of write.argv) bytes += arg.length + BYTES_AROUND_AN_ARGUMENT;
    if (bytes < RECORD_BYTES) continue;
    yield batch;
    batch = [];
    bytes = 0;
  }
  if (batch.length > 0) yield batch;
}

/** Replaces the folder's snapshot, and returns the new one's size. */
export async function writeSnapshot(folder: Folder, header: Header, dump: Dump, signal: AbortSignal): Promise<number> {
  let size = 0;
  await folder.publish(folder.snapshot, async (handle) => {
    const write = (bytes: Buffer): Promise<void> => {
      signal.throwIfAborted();
      size += bytes.length;
      return handle.writeFile(bytes);
    };
    await write(encodeHeader(header));
    for (const writes of inBatches(dump.writes()))
      await write(encodeRecord(encodePayload({ time: BEFORE_ANY_DEADLINE, writes })));
    await write(encodeRecord([]));
  });
  return size;
}

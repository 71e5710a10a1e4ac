// Where an import goes: a fixture, or a data folder.
import { type Bytes, decodeUtf8, encodeUtf8 } from "../base/bytes.js";
import { StructuredError } from "../base/errors.js";
import type { Write } from "../execution/commits.js";
import { CommandError } from "../protocol/errors.js";
import { readData } from "../server/loading.js";
import { Server } from "../server/server.js";
import { holdsData } from "../storage/dump.js";
import { createsIndex, ExportEncoder, keyOf } from "../storage/export.js";
import type { Cluster } from "./cluster.js";
import type { Download, Note } from "./download.js";
import { textOf } from "./notation.js";
import { writeOutput } from "./output.js";
import { prepared } from "../server/core.js";

export function importToFile(download: Download, file: string | undefined): Promise<void> {
  async function* pieces(): AsyncIterable<Bytes> {
    const encoder = new ExportEncoder();
    for await (const batch of download.writes()) yield batch.map((write) => encoder.encode(write)).join("");
  }
  return writeOutput("import", pieces(), file);
}

/** The profile that answers most like this server. */
export async function profileOf(cluster: Cluster): Promise<string> {
  const info = textOf(await cluster.call(["INFO", "server"]));
  return info.includes("redis_version") && !info.includes("valkey_version") ? "redis" : "valkey";
}

/** The folder is written only when all has been read. */
export async function importToFolder(download: Download, dir: string, compat: string, note: Note): Promise<void> {
  const directives = Object.entries({ dir, compat }).map(([name, value]) => ({ name, value: encodeUtf8(value) }));
  const server = new Server({ directives: await prepared(directives) });
  const apply = (batch: readonly Write[]): void => {
    try {
      server.commits.commit(() => server.replayer.apply(batch))?.catch(() => {});
    } catch (error) {
      const { argv } = batch[0];
      if (!(error instanceof CommandError) || keyOf(argv) !== undefined) throw error;
      if (createsIndex(argv)) download.copied.indexes--;
      const what = decodeUtf8(createsIndex(argv) ? `the index ${argv[1]}` : "a function library");
      note("Could not copy", { what, cause: decodeUtf8(error.wireText) });
    }
  };
  try {
    await readData(server);
    if (holdsData(server.keyspace, server.search))
      throw new StructuredError("the data folder holds data, and an empty one is needed", { dir });
    for await (const batch of download.writes()) {
      apply(batch);
      if (server.memory.exhausted)
        throw new StructuredError("the data does not fit in memory", { hint: "--match and --limit take a sample" });
    }
    await server.storage.begin();
    await server.commits.unwritten();
    if (server.storage.disk?.failure) throw server.storage.disk.failure;
  } finally {
    await server.close();
  }
}

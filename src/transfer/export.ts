import { type Bytes, toBuffer } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import { files } from "../base/files.js";
import type { LogSink } from "../base/log.js";
import { Server } from "../server/server.js";
import { Dump } from "../storage/dump.js";
import { exportPieces } from "../storage/export.js";
import { Folder } from "../storage/folder.js";
import { recover, storedProfile } from "../storage/recovery.js";
import { bytesOf, type Text } from "./notation.js";
import { type Address, Remote } from "./remote.js";

/** Takes no lock and changes no file, so a server may be using the folder. */
export async function exportFolder(dir: string, log: LogSink): Promise<Iterable<Bytes>> {
  const folder = new Folder(dir);
  const profile = await storedProfile(folder).catch((error: unknown) => {
    if (error instanceof StructuredError) throw error;
    throw new StructuredError("cannot read the data folder", { dir, cause: messageOf(error) });
  });
  if (!profile) throw new StructuredError("the folder has no data files of the emulator", { dir });
  const server = new Server({ directives: [{ name: "compat", value: profile }], log });
  await server.nested.prepare();
  await recover(folder, {
    profile,
    log: server.log,
    // What an index makes of text is not exported, so a tokenizer that only the folder's owner has is not needed.
    apply: ({ time, writes }) =>
      server.replayer.replay(
        time,
        writes.map(({ db, argv }) => ({ db, argv })),
      ),
  });
  server.expireDue();
  return exportPieces(new Dump(server.keyspace, server.search));
}

export async function exportServer(address: Address): Promise<Iterable<Bytes>> {
  const remote = await Remote.connect(address);
  try {
    return ((await remote.ask(["EMULATOR", "EXPORT"])) as Text[]).map(bytesOf);
  } finally {
    remote.abandon();
  }
}

/** To standard output, or to a file. */
export async function writeExport(pieces: Iterable<Bytes>, file: string | undefined): Promise<void> {
  try {
    if (file !== undefined) return await files().writeFile(file, pieces, "latin1");
    for (const piece of pieces)
      await new Promise<void>((done, fail) =>
        process.stdout.write(toBuffer(piece), (error) => (error ? fail(error) : done())),
      );
  } catch (error) {
    throw new StructuredError("cannot write the export", { file: file ?? "standard output", cause: messageOf(error) });
  }
}

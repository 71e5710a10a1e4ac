import type { Bytes } from "../../base/bytes.js";
import { ReadWriteLock } from "../../base/lock.js";
import { LockedWork, type Work } from "../../base/slices.js";
import type { HandlersOf, Outcome } from "../../execution/handler.js";
import type { ArgReader } from "../../protocol/args.js";
import { notEmulated, refusal, syntaxError } from "../../protocol/errors.js";
import { OK, type Reply, status } from "../../protocol/reply.js";
import type { Session } from "../../execution/session.js";
import { exportPieces } from "../../storage/export.js";
import type { Storage } from "../../storage/storage.js";

function startSaving(storage: Storage): void {
  if (storage.underWay.has("save")) throw refusal("Background save already in progress");
  storage.save("save");
}

function* outcomeOfSaving({ disk }: Storage): Work<Reply> {
  if (disk?.failure) throw disk.failure;
  return OK;
}

function save(_: Session, _args: ArgReader, storage: Storage): Outcome {
  startSaving(storage);
  return new LockedWork(outcomeOfSaving(storage), storage.lock, "read");
}

function bgsave(_: Session, args: ArgReader, storage: Storage): Reply {
  if (args.remaining === 1 && args.accept("CANCEL")) throw notEmulated("BGSAVE CANCEL");
  args.accept("SCHEDULE");
  if (!args.done) throw syntaxError();
  startSaving(storage);
  return status("Background saving started");
}

/** A compaction that the server began by itself is no reason for an error, which a client could not foresee. */
function bgrewriteaof(_: Session, _args: ArgReader, storage: Storage): Reply {
  storage.save("rewrite");
  return status("Background append only file rewriting started");
}

function* exportAll({ dumps }: Storage): Work<Reply> {
  const pieces: Bytes[] = [];
  const dump = dumps.take();
  try {
    for (const piece of exportPieces(dump.writes())) {
      pieces.push(piece);
      yield;
    }
  } finally {
    dumps.release(dump);
  }
  return pieces;
}

export const persistenceHandlers: HandlersOf<Storage, Session> = {
  BGREWRITEAOF: bgrewriteaof,
  BGSAVE: bgsave,
  // A dump keeps no writer out, so its lock is one that nobody else has.
  "EMULATOR EXPORT": (_, _args, storage) => new LockedWork(exportAll(storage), new ReadWriteLock(), "read"),
  LASTSAVE: (_, _args, storage) => storage.lastSave.time,
  SAVE: save,
};

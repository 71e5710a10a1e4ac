import spec from "../../../commands/persistence.json" with { type: "json" };
import type { Bytes } from "../../base/bytes.js";
import { ReadWriteLock } from "../../base/lock.js";
import { LockedWork, type Work } from "../../base/slices.js";
import type { Family } from "../../execution/family.js";
import type { Outcome } from "../../execution/handler.js";
import type { ArgReader } from "../../protocol/args.js";
import { notEmulated, refusal, syntaxError } from "../../protocol/errors.js";
import { OK, type Reply, status } from "../../protocol/reply.js";
import type { Session } from "../../execution/session.js";
import { exportPieces } from "../../storage/export.js";
import { Storage } from "../../storage/storage.js";

function startSaving(storage: Storage): void {
  if (storage.underWay.has("save")) throw refusal("Background save already in progress");
  storage.save("save");
}

function* outcomeOfSaving({ disk }: Storage): Work<Reply> {
  if (disk?.failure) throw disk.failure;
  return OK;
}

function save({ server }: Session): Outcome {
  const storage = Storage.of(server);
  startSaving(storage);
  return new LockedWork(outcomeOfSaving(storage), storage.lock, "read");
}

function bgsave({ server }: Session, args: ArgReader): Reply {
  if (args.remaining === 1 && args.accept("CANCEL")) throw notEmulated("BGSAVE CANCEL");
  args.accept("SCHEDULE");
  if (!args.done) throw syntaxError();
  startSaving(Storage.of(server));
  return status("Background saving started");
}

/** A compaction that the server began by itself is no reason for an error, which a client could not foresee. */
function bgrewriteaof({ server }: Session): Reply {
  Storage.of(server).save("rewrite");
  return status("Background append only file rewriting started");
}

function* exportAll({ dumps }: Storage): Work<Reply> {
  const pieces: Bytes[] = [];
  const dump = dumps.take();
  try {
    for (const piece of exportPieces(dump)) {
      pieces.push(piece);
      yield;
    }
  } finally {
    dumps.release(dump);
  }
  return pieces;
}

export const persistenceFamily: Family<Session> = {
  spec,
  handlers: {
    BGREWRITEAOF: bgrewriteaof,
    BGSAVE: bgsave,
    // A dump keeps no writer out, so its lock is one that nobody else has.
    "EMULATOR EXPORT": ({ server }) => new LockedWork(exportAll(Storage.of(server)), new ReadWriteLock(), "read"),
    LASTSAVE: ({ server }) => Storage.of(server).lastSave.time,
    SAVE: save,
  },
};

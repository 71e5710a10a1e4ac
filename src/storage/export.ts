import type { Bytes } from "../base/bytes.js";
import { encodeCommand } from "../protocol/writer.js";
import type { Dump } from "./dump.js";
import { inBatches } from "./snapshot.js";

/** A dump in RESP, piece by piece, as `redis-cli --pipe` takes it. */
export function* exportPieces(dump: Dump): Generator<Bytes, void> {
  let selected = 0;
  for (const writes of inBatches(dump.writes())) {
    let piece = "";
    for (const { db, argv } of writes) {
      if (db !== selected) piece += encodeCommand(["SELECT", String((selected = db))]);
      piece += encodeCommand(argv);
    }
    yield piece;
  }
}

import type { Bytes } from "../base/bytes.js";
import type { Write } from "../execution/commits.js";
import { encodeCommand } from "../protocol/writer.js";
import { commandsIn } from "./commands-in.js";
import { inBatches } from "./snapshot.js";

/** Of a command in a dump. Those that define indexes and functions have none. */
export const keyOf = (argv: readonly Bytes[]): Bytes | undefined =>
  /^(FT\.(?!SUGADD)|FUNCTION$)/i.test(argv[0]) ? undefined : argv[1];

export const createsIndex = (argv: readonly Bytes[]): boolean => /^FT\._?CREATE/i.test(argv[0]);

/**
 * Valkey Search holds a client until its write is indexed, and a long pipeline of such writes can stall for ever.
 * A transaction is never held. Each has one write, so that it also has one slot in a cluster.
 */
export const unheld = (argv: readonly Bytes[]): (readonly Bytes[])[] => [["MULTI"], argv, ["EXEC"]];

/** Spells a dump's writes in RESP, as `redis-cli --pipe` takes them. */
export class ExportEncoder {
  private selected = 0;
  private readonly indexedDatabases = new Set<number>();

  encode({ db, argv }: Write): Bytes {
    const select = db === this.selected ? "" : encodeCommand(["SELECT", String((this.selected = db))]);
    if (createsIndex(argv)) this.indexedDatabases.add(db);
    const mayBeHeld = this.indexedDatabases.has(db) && keyOf(argv) !== undefined;
    return select + (mayBeHeld ? unheld(argv) : [argv]).map((command) => encodeCommand(command)).join("");
  }
}

/** Each piece has whole commands. */
export function* exportPieces(writes: Iterable<Write>): Generator<Bytes, void> {
  const encoder = new ExportEncoder();
  for (const batch of inBatches(writes)) yield batch.map((write) => encoder.encode(write)).join("");
}

/** The reverse of `exportPieces`. */
export function* writesIn(pieces: Iterable<Buffer>): Generator<Write, void> {
  let db = 0;
  for (const piece of pieces)
    for (const { argv } of commandsIn(piece)) {
      if (argv[0] === "SELECT") db = Number(argv[1]);
      else if (argv[0] !== "MULTI" && argv[0] !== "EXEC") yield { db, argv };
    }
}

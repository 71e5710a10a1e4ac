import { type Bytes, detach } from "../base/bytes.js";
import { redact } from "./redact.js";
import type { Call } from "./session.js";

const KEPT_ARGUMENTS = 32;
const KEPT_BYTES = 128;

export interface LoggedCommand {
  readonly id: number;
  readonly unixSeconds: number;
  /** Microseconds or bytes. */
  readonly amount: number;
  readonly argv: readonly Bytes[];
  readonly address: string;
  readonly clientName: Bytes;
}

function abridged(argv: readonly Bytes[]): Bytes[] {
  const count = argv.length > KEPT_ARGUMENTS ? KEPT_ARGUMENTS - 1 : argv.length;
  const kept = redact(argv.slice(0, count)).map((word) =>
    detach(
      word.length > KEPT_BYTES ? `${word.slice(0, KEPT_BYTES)}... (${word.length - KEPT_BYTES} more bytes)` : word,
    ),
  );
  return count < argv.length ? [...kept, `... (${argv.length - count} more arguments)`] : kept;
}

/** One of the logs of SLOWLOG and COMMANDLOG. */
export class CommandLog {
  /** Oldest first. */
  readonly entries: LoggedCommand[] = [];
  private nextId = 0;

  add({ session, command, argv }: Call, amount: number, mostEntries: number): void {
    if (command.name === "EXEC") return;
    const { link, name: clientName, keyspace } = session.caller ?? session;
    const unixSeconds = Math.floor(keyspace.now / 1000);
    this.entries.push({
      id: this.nextId++,
      unixSeconds,
      amount,
      argv: abridged(argv),
      address: link.address,
      clientName,
    });
    this.entries.splice(0, this.entries.length - mostEntries);
  }
}

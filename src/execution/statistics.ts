import { type Bytes, detach } from "../base/bytes.js";
import type { KeyspaceListener } from "../keyspace/changes.js";
import type { Command } from "./command.js";

/** Scripts can make up error codes without end. The server's own are few. */
const MOST_ERROR_CODES = 128;

export class CommandCounts {
  calls = 0;
  microseconds = 0;
  lastMicroseconds = 0;
  rejected = 0;
  failed = 0;
  /** At `n`, how many calls took under 2^n microseconds but no less than half of that. */
  readonly histogram = new Float64Array(33);
}

/** What INFO counts, from the start or from the last CONFIG RESETSTAT. */
export class Statistics implements KeyspaceListener {
  connections = 0;
  rejectedConnections = 0;
  commands = 0;
  bytesIn = 0;
  bytesOut = 0;
  expiredKeys = 0;
  readonly byCommand = new Map<Command, CommandCounts>();
  readonly errorsByCode = new Map<Bytes, number>();
  readonly denials = { auth: 0, command: 0, key: 0, channel: 0, database: 0 };

  reset(): void {
    Object.assign(this, new Statistics());
  }

  countsOf(command: Command): CommandCounts {
    let counts = this.byCommand.get(command);
    if (!counts) this.byCommand.set(command, (counts = new CommandCounts()));
    return counts;
  }

  countError(text: Bytes, isMadeUp: boolean): void {
    const { errorsByCode } = this;
    const word = /^([^ \r\n]{0,30})[ \r\n]/.exec(text)?.[1] ?? "ERR";
    const code =
      !isMadeUp || errorsByCode.has(word) || errorsByCode.size < MOST_ERROR_CODES
        ? detach(word)
        : "ERRORSTATS_OVERFLOW";
    errorsByCode.set(code, (errorsByCode.get(code) ?? 0) + 1);
  }

  keyChanged(_db: unknown, _key: Bytes, eventClass: string): void {
    if (eventClass === "expired") this.expiredKeys++;
  }
}

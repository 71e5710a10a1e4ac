import { type Bytes, detach } from "../../base/bytes.js";
import type { ClientReport } from "../client-report.js";
import type { Session } from "../session.js";
import type { Denial } from "./selector.js";

export interface Incident {
  readonly reason: Denial["reason"] | "auth";
  readonly context: "toplevel" | "multi" | "lua";
  /** The command, key, channel or database that was refused. */
  readonly object: Bytes;
  readonly username: Bytes;
}

export interface DenialEntry extends Incident {
  readonly id: number;
  readonly count: number;
  readonly createdAt: number;
  readonly updatedAt: number;
  readonly clientInfo: Bytes;
}

/** A refusal is counted with an equal one, if that is among the newest few and no older than a minute. */
const ENTRIES_COMPARED = 10;
const SAME_WITHIN_MS = 60_000;

/** ACL LOG. */
export class DenialLog {
  /** Newest first. */
  readonly entries: DenialEntry[] = [];
  private nextId = 0;

  constructor(
    private readonly settings: { readonly "acllog-max-len": number },
    private readonly clients: ClientReport,
    private readonly stats: { readonly denials: Record<Incident["reason"], number> },
  ) {}

  add(session: Session, { reason, context, object, username }: Incident): void {
    const { entries } = this;
    const { now } = session.keyspace;
    this.stats.denials[reason]++;
    const at = entries
      .slice(0, ENTRIES_COMPARED)
      .findIndex(
        (entry) =>
          entry.reason === reason &&
          entry.context === context &&
          entry.object === object &&
          entry.username === username &&
          Math.abs(now - entry.updatedAt) <= SAME_WITHIN_MS,
      );
    const mostEntries = this.settings["acllog-max-len"];
    if (mostEntries === 0) return void (entries.length = 0);
    const names = { object: detach(object), username: detach(username) };
    const entry =
      at < 0 ? { reason, context, ...names, id: this.nextId++, count: 0, createdAt: now } : entries.splice(at, 1)[0];
    const clientInfo = this.clients.describe(session.caller ?? session);
    entries.unshift({ ...entry, count: entry.count + 1, updatedAt: now, clientInfo });
    if (at < 0) entries.splice(mostEntries);
  }
}

import { quoteArgument } from "../protocol/inline.js";
import { status } from "../protocol/reply.js";
import { redact } from "./redact.js";
import type { Call, Session } from "./session.js";

/** The clients that have sent MONITOR. */
export class Monitors {
  readonly sessions = new Set<Session>();

  forget(session: Session): void {
    this.sessions.delete(session);
  }

  show({ session, command, argv }: Call): void {
    if (this.sessions.size === 0 || command.has("admin")) return;
    const time = (session.keyspace.now / 1000).toFixed(3) + "000";
    const words = redact(argv).map(quoteArgument).join(" ");
    const line = status(`${time} [${session.dbIndex} ${session.link.address}] ${words}`);
    for (const monitor of this.sessions) if (!session.shard || monitor.sees(session)) monitor.link.push(line);
  }
}

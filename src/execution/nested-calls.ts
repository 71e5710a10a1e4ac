import type { Bytes } from "../base/bytes.js";
import type { Reply } from "../protocol/reply.js";
import type { Admission } from "./admission.js";
import type { Command } from "./command.js";
import type { CommandTable } from "./command-table.js";
import type { Executor } from "./executor.js";
import type { Meter } from "./meter.js";
import type { Session } from "./session.js";

/**
 * Runs the commands of a script, a fixture or a log, each to its end and as part of the commit that is under way.
 * They cannot wait, so `prepare` comes first. A refusal is returned as an error reply.
 */
export class NestedCalls {
  constructor(
    private readonly commands: CommandTable,
    private readonly admission: Admission,
    private readonly executor: Executor,
    private readonly meter: Meter,
  ) {}

  async prepare(): Promise<void> {
    await this.commands.loadAll();
  }

  find(argv: readonly Bytes[]): Command | undefined {
    return this.commands.find(argv);
  }

  /** A script's command under its true name. It has none if `rename-command` has taken that name away. */
  translate({ user }: Session, argv: readonly Bytes[]): readonly Bytes[] | undefined {
    return user ? this.commands.renames.translate(argv) : argv;
  }

  run(session: Session, argv: readonly Bytes[]): Reply {
    try {
      const call = { session, command: this.commands.resolve(argv), argv };
      this.admission.admit(call);
      return this.executor.runNested(call);
    } catch (error) {
      return this.reject(session, this.find(argv), this.executor.replyTo(error));
    }
  }

  /** Whether the session's user may run a command that exists. */
  permits(session: Session, argv: readonly Bytes[]): boolean {
    const command = this.commands.find(argv);
    return command !== undefined && this.admission.permits({ session, command, argv });
  }

  redirects(session: Session, argv: readonly Bytes[]): boolean {
    const command = this.commands.find(argv);
    return command !== undefined && this.admission.redirects({ session, command, argv });
  }

  /** Counts a refusal, and gives it back. */
  reject(session: Session, command: Command | undefined, reply: Reply): Reply {
    this.meter.rejected(session, command, reply);
    return reply;
  }

  /** For a command that has been admitted once, and must not be refused now for want of memory or the like. */
  repeat(session: Session, argv: readonly Bytes[]): Reply {
    try {
      return this.executor.repeat({ session, command: this.commands.resolve(argv), argv });
    } catch (error) {
      return this.executor.replyTo(error);
    }
  }
}

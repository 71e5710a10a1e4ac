import type { Bytes } from "../base/bytes.js";
import type { Reply } from "../protocol/reply.js";
import type { Admission } from "./admission.js";
import type { Command } from "./command.js";
import type { CommandTable } from "./command-table.js";
import type { Executor } from "./executor.js";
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
  ) {}

  async prepare(): Promise<void> {
    await this.commands.loadAll();
  }

  find(argv: readonly Bytes[]): Command | undefined {
    return this.commands.find(argv);
  }

  run(session: Session, argv: readonly Bytes[]): Reply {
    return this.attempt(session, argv, this.admission);
  }

  /** For a command that has been admitted once, and must not be refused now for want of memory or the like. */
  repeat(session: Session, argv: readonly Bytes[]): Reply {
    return this.attempt(session, argv, undefined);
  }

  private attempt(session: Session, argv: readonly Bytes[], admission: Admission | undefined): Reply {
    try {
      const call = { session, command: this.commands.resolve(argv), argv };
      admission?.admit(call);
      return this.executor.runNested(call);
    } catch (error) {
      return this.executor.replyTo(error);
    }
  }
}

import type { Bytes } from "../base/bytes.js";
import { errorReply, type Reply } from "../protocol/reply.js";
import { MEMORY_LIMIT, outOfMemory } from "./lua/limits.js";
import { WORDING, type Wording } from "./wording.js";
import type { Log } from "../base/log.js";
import type { NestedCalls } from "../execution/nested-calls.js";
import type { Session } from "../execution/session.js";

/** They reach replicas, which makes them writes to a script, though no flag of theirs shows it. */
const REPLICATED = new Set(["PUBLISH", "SPUBLISH", "PFCOUNT"]);

export interface RunSettings {
  /** After this many milliseconds a script is ended with an error. */
  readonly "busy-reply-threshold": number;
}

/** One run of a script, as the server sees it: a client that may not send everything. */
export class Run {
  readonly client: Session;
  readonly wording: Wording;
  readonly timeLimitMs: number;
  private bytesWritten = 0;

  constructor(
    caller: Session,
    private readonly readOnly: boolean,
    private readonly nested: NestedCalls,
    settings: RunSettings,
    readonly log: Log,
  ) {
    this.client = caller.forScript();
    this.wording = WORDING[caller.flavor];
    this.timeLimitMs = settings["busy-reply-threshold"];
  }

  isPermitted(sent: readonly Bytes[]): Reply {
    const argv = this.nested.translate(this.client, sent) ?? [""];
    const command = this.nested.find(argv);
    if (!command) return errorReply("ERR Invalid command passed to server.acl_check_cmd()");
    return this.nested.permits(this.client, argv);
  }

  call(sent: readonly Bytes[]): Reply {
    const argv = this.nested.translate(this.client, sent) ?? [""];
    const command = this.nested.find(argv);
    if (!command) return errorReply(this.wording.unknownCommand);
    if (!command.accepts(argv.length)) return errorReply(this.wording.wrongArity);
    if (command.has("noscript")) return errorReply(this.wording.notAllowed);
    if (command.writes || REPLICATED.has(command.name)) {
      if (this.readOnly) return errorReply("ERR Write commands are not allowed from read-only scripts.");
      for (const argument of argv) this.bytesWritten += argument.length;
      if (this.bytesWritten > MEMORY_LIMIT) throw outOfMemory();
    }
    return this.nested.run(this.client, argv);
  }
}

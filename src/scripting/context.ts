import type { Bytes } from "../base/bytes.js";
import type { Log } from "../base/log.js";
import type { CommandSpec } from "../execution/family.js";
import type { CommandContext } from "../execution/handler.js";
import type { ProtocolVersion, Reply } from "../protocol/reply.js";

/** A client of its own for one run of a script. It starts in the caller's database; its SELECT stays its own. */
export interface ScriptClient {
  protocol: ProtocolVersion;
  /** The command that these arguments name, if the server knows it. */
  specOf(argv: readonly Bytes[]): CommandSpec | undefined;
  /** Runs it to its end as part of the caller's commit. A refusal is returned as an error reply. */
  call(argv: readonly Bytes[]): Reply;
}

/** What scripting needs of a session. */
export interface ScriptContext extends CommandContext {
  readonly server: {
    readonly log: Log;
    /** After this long a script is ended with an error (`busy-reply-threshold`, `lua-time-limit`). */
    readonly scriptTimeLimitMs: number;
  };
  openScriptClient(): ScriptClient;
}

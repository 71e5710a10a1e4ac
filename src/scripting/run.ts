import { type Bytes, upperAscii } from "../base/bytes.js";
import { errorReply, type Reply } from "../protocol/reply.js";
import type { ScriptClient, ScriptContext } from "./context.js";
import { MEMORY_LIMIT, outOfMemory } from "./lua/limits.js";
import { WORDING, type Wording } from "./wording.js";

/** They reach replicas, which makes them writes to a script, though no flag of theirs shows it. */
const REPLICATED = new Set(["PUBLISH", "SPUBLISH", "PFCOUNT"]);

/** One run of a script, as the server sees it: a client that may not send everything. */
export class Run {
  readonly server: ScriptContext["server"];
  readonly client: ScriptClient;
  readonly wording: Wording;
  private bytesWritten = 0;

  constructor(
    caller: ScriptContext,
    private readonly readOnly: boolean,
  ) {
    this.server = caller.server;
    this.client = caller.openScriptClient();
    this.wording = WORDING[caller.search.profile.identity.server];
  }

  call(argv: readonly Bytes[]): Reply {
    const spec = this.client.specOf(argv);
    if (!spec) return errorReply(this.wording.unknownCommand);
    const { arity, flags } = spec;
    if (arity > 0 ? argv.length !== arity : argv.length < -arity) return errorReply(this.wording.wrongArity);
    if (flags.includes("noscript")) return errorReply(this.wording.notAllowed);
    if (flags.includes("write") || REPLICATED.has(upperAscii(argv[0]))) {
      if (this.readOnly) return errorReply("ERR Write commands are not allowed from read-only scripts.");
      for (const argument of argv) this.bytesWritten += argument.length;
      if (this.bytesWritten > MEMORY_LIMIT) throw outOfMemory();
    }
    return this.client.call(argv);
  }
}

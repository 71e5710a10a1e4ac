import type { Bytes } from "../base/bytes.js";
import type { Log } from "../base/log.js";
import type { Command } from "../execution/command.js";
import type { MemoryGuard } from "../execution/memory.js";
import type { NestedCalls } from "../execution/nested-calls.js";
import type { Session } from "../execution/session.js";
import { slotOf } from "../protocol/slots.js";
import { outOfMemory as pastMaxmemory, refusal } from "../protocol/errors.js";
import { errorReply, isError, type Reply } from "../protocol/reply.js";
import { MEMORY_LIMIT, outOfMemory } from "./lua/limits.js";
import { WORDING, type Wording } from "./wording.js";

export interface RunParts {
  readonly nested: NestedCalls;
  readonly memory: Pick<MemoryGuard, "exhausted">;
  readonly clustered: boolean;
  readonly log: Log;
  /** After this many milliseconds a script is ended with an error. */
  readonly settings: { readonly "busy-reply-threshold": number };
}

export interface Terms {
  /** What the script or function has declared. One that has declared nothing is judged by what it does. */
  readonly flags: ReadonlySet<Bytes> | undefined;
  /** Whether it was called by a command that ends in _RO. */
  readonly isCalledToRead: boolean;
  readonly keys: readonly Bytes[];
}

function refuseByFlags(flags: ReadonlySet<Bytes>, isCalledToRead: boolean, { memory, clustered }: RunParts): void {
  const writes = !flags.has("no-writes");
  if (writes && !flags.has("allow-oom") && memory.exhausted) throw pastMaxmemory();
  if (clustered && flags.has("no-cluster")) throw refusal("Can not run script on cluster, 'no-cluster' flag is set.");
  if (writes && isCalledToRead) throw refusal("Can not execute a script with write flag using *_ro command.");
}

/** One run of a script or function, as the server sees it: a client that may not send everything. */
export class Run {
  readonly client: Session;
  readonly wording: Wording;
  readonly timeLimitMs: number;
  readonly log: Log;
  private readonly nested: NestedCalls;
  private readonly readOnly: boolean;
  private readonly keepsToOneSlot: boolean;
  private slot: number | undefined;
  private bytesWritten = 0;

  /** Throws if the flags do not let it start. */
  constructor(caller: Session, { flags, isCalledToRead, keys }: Terms, parts: RunParts) {
    if (flags) refuseByFlags(flags, isCalledToRead, parts);
    this.client = caller.forScript();
    this.client.passesMaxmemory = flags !== undefined;
    this.wording = WORDING[caller.flavor];
    this.timeLimitMs = parts.settings["busy-reply-threshold"];
    this.log = parts.log;
    this.nested = parts.nested;
    this.readOnly = isCalledToRead || flags?.has("no-writes") === true;
    this.keepsToOneSlot = parts.clustered && flags?.has("allow-cross-slot-keys") === false;
    if (this.keepsToOneSlot && keys.length > 0) this.slot = slotOf(keys[0]);
  }

  isPermitted(sent: readonly Bytes[]): Reply {
    const argv = this.nested.translate(this.client, sent) ?? [""];
    const command = this.nested.find(argv);
    if (!command) return errorReply(`ERR Invalid command passed to ${this.wording.api}.acl_check_cmd()`);
    if (this.client.flavor === "redis" && !command.accepts(argv.length))
      return errorReply("ERR Wrong number of args for redis.acl_check_cmd()");
    return this.nested.permits(this.client, argv);
  }

  call(sent: readonly Bytes[]): Reply {
    const { nested, client } = this;
    const argv = nested.translate(client, sent) ?? [""];
    const command = nested.find(argv);
    const objection = command ? this.objectionTo(command, argv) : this.objectionToUnknown(argv);
    if (objection !== undefined) return nested.reject(client, command, errorReply(objection));
    if (command?.reachesReplicas) {
      for (const argument of argv) this.bytesWritten += argument.length;
      if (this.bytesWritten > MEMORY_LIMIT) throw outOfMemory();
    }
    const reply = nested.run(client, argv);
    // A script that has begun to write is not left half done.
    client.passesMaxmemory ||= command?.writes === true && !isError(reply);
    return reply;
  }

  /** Valkey leaves an unknown subcommand to the usual error. */
  private objectionToUnknown(argv: readonly Bytes[]): Bytes | undefined {
    return this.client.flavor === "valkey" && this.nested.find([argv[0]]) ? undefined : this.wording.unknownCommand;
  }

  private objectionTo(command: Command, argv: readonly Bytes[]): Bytes | undefined {
    if (!command.accepts(argv.length)) return this.wording.wrongArity;
    if (command.has("noscript")) return this.wording.notAllowed;
    // A user's lack of rights is reported first, by the admission. So, in Valkey, is a key of another node.
    const { client } = this;
    if (client.shard && client.flavor === "valkey" && this.nested.redirects(client, argv)) return undefined;
    if (this.readOnly && command.reachesReplicas && this.nested.permits(this.client, argv))
      return "ERR Write commands are not allowed from read-only scripts.";
    const key = this.keepsToOneSlot ? command.keysIn(argv).at(0) : undefined;
    if (key !== undefined && (this.slot ??= slotOf(key)) !== slotOf(key))
      return "ERR Script attempted to access keys that do not hash to the same slot";
    return undefined;
  }
}

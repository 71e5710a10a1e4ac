import { monotonicMs, recentMs } from "../base/real-time.js";
import { CommandError, notEmulated, outOfMemory, refusal } from "../protocol/errors.js";
import type { Access } from "./acl/access.js";
import type { Command } from "./command.js";
import type { MemoryGuard } from "./memory.js";
import type { PubSub } from "./pubsub.js";
import type { Call, Session } from "./session.js";
import type { Router } from "./cluster/router.js";

const ALLOWED_WHILE_SUBSCRIBED = /^([PS]?(UN)?SUBSCRIBE|PING|QUIT|RESET)$/;

const authenticationRequired = (): CommandError =>
  new CommandError("authentication required", {}, "NOAUTH Authentication required.");

const notInTransaction = ({ session, command }: Call): CommandError =>
  refusal(`Command ${session.flavor === "valkey" ? `'${command.fullName}' ` : ""}not allowed inside a transaction`);

const onlySubscriptions = (command: string): CommandError =>
  new CommandError(
    "not allowed while subscribed",
    { command },
    `ERR Can't execute '${command}': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are allowed in this context`,
  );

/** The reasons for which a well-formed command is refused before it runs or is queued, in the real server's order. */
export class Admission {
  constructor(
    private readonly access: Access,
    private readonly memory: MemoryGuard,
    private readonly pubsub: PubSub,
    private readonly router: Router | undefined,
  ) {}

  /** Valkey tells a client that has not logged in nothing, not even whether a command exists. */
  requireLogin(session: Session, command: Command | undefined): void {
    if (session.flavor === "valkey" && !this.access.isAuthenticated(session) && !command?.has("no_auth"))
      throw authenticationRequired();
  }

  permits(call: Call): boolean {
    return this.access.denialOf(call) === undefined;
  }

  /** Whether its keys are not to be had on this node. */
  redirects(call: Call): boolean {
    return this.router?.objectionTo(call, true) !== undefined;
  }

  admit(call: Call, logsDenial = true): void {
    const { session, command } = call;
    if (!this.access.isAuthenticated(session) && !command.has("no_auth")) throw authenticationRequired();
    if (session.transaction && command.has("no_multi")) throw notInTransaction(call);
    if (logsDenial) this.access.authorize(call);
    else if (!this.permits(call)) throw refusal("no permission");
    this.router?.admit(call);
    if (takesMemory(call) && this.lacksMemory(session)) throw outOfMemory();
    if (this.pubsub.confines(session) && !ALLOWED_WHILE_SUBSCRIBED.test(command.name))
      throw onlySubscriptions(command.fullName);
    if (!command.handler) throw notEmulated(command.name);
  }

  /** To read the clock would be a twentieth of a SET. Where a command has come through a socket, that has just been done. */
  private lacksMemory({ isConnected, passesMaxmemory }: Session): boolean {
    const { memory } = this;
    return memory.isExhaustedAt(isConnected ? recentMs() : monotonicMs()) && (!passesMaxmemory || memory.heapIsFull);
  }
}

/** Past this length a queue takes memory to speak of, whatever its commands do. */
const LONG_TRANSACTION = 1024;

function takesMemory(call: Call): boolean {
  const queued = call.session.transaction?.calls;
  if (call.command.growsMemory || !queued) return call.command.growsMemory;
  if (call.command.name === "EXEC") return queued.some(({ command }) => command.growsMemory);
  return queued.length >= LONG_TRANSACTION && isQueued(call);
}

const RUN_AT_ONCE = new Set(["EXEC", "DISCARD", "MULTI", "WATCH", "QUIT", "RESET"]);

/** Whether an open transaction keeps this call for EXEC. */
export const isQueued = ({ command }: Call): boolean => !RUN_AT_ONCE.has(command.name);

import type { Bytes } from "../base/bytes.js";
import { StructuredError } from "../base/errors.js";
import { errorReply, type Reply } from "../protocol/reply.js";
import type { Identity } from "../profiles/identity.js";
import { toReply } from "./conversion.js";
import { REGISTRY } from "./lua/c-api.js";
import { Machine } from "./lua/machine.js";
import { Stack } from "./lua/stack.js";
import type { Run } from "./run.js";
import { asSourceText, openSandbox } from "./sandbox.js";
import type { Script } from "./script.js";
import { serverApi } from "./server-api.js";

// What lies at the bottom of the stack between runs.
const WRITABLE_GLOBALS = 1;
const ERROR_HANDLER = 2;

const ROOMY_MEMORY = 64 * 2 ** 20;

function describeError(lua: Stack): Bytes {
  if (lua.type(1) === "table") {
    lua.pushField(1, "err");
    return lua.string(-1) ?? "ERR unknown error";
  }
  return `ERR ${lua.string(1) ?? (lua.type(1) === "boolean" ? lua.boolean(1) : lua.type(1))}`;
}

/** Compiles and runs scripts in one Lua state. After any of its methods has thrown, it must be dropped. */
export class Interpreter {
  private readonly machine = new Machine();
  private current: { readonly script: Script; readonly run: Run } | undefined;

  constructor(identity: Identity) {
    const lua = this.stack();
    const api = serverApi(identity, () => this.running().run);
    openSandbox(lua, api, identity.server === "valkey" ? ["server"] : []);
    lua.push((failed) => this.explain(failed));
  }

  /** Whether a script has made it take so much memory that a new one is the better bargain. */
  get bloated(): boolean {
    return this.machine.memorySize > ROOMY_MEMORY;
  }

  /** Returns the syntax error, if there is one. */
  compile({ sha, code }: Script): Bytes | undefined {
    const lua = this.stack();
    const error = lua.compile(asSourceText(code), "@user_script") ? undefined : lua.checkString(-1);
    if (error === undefined) lua.popIntoField(REGISTRY, sha);
    else lua.pop();
    return error;
  }

  forget(sha: Bytes): void {
    this.stack().setField(REGISTRY, sha, null);
  }

  /** The script must be free of syntax errors; another interpreter may have been the one to find that out. */
  execute(script: Script, keys: readonly Bytes[], args: readonly Bytes[], run: Run): Reply {
    const lua = this.stack();
    lua.pushList(keys, (key) => lua.push(key));
    lua.popIntoField(WRITABLE_GLOBALS, "KEYS");
    lua.pushList(args, (argument) => lua.push(argument));
    lua.popIntoField(WRITABLE_GLOBALS, "ARGV");
    lua.pushField(REGISTRY, script.sha);
    if (lua.isAbsent(-1)) {
      this.compile(script);
      lua.pushField(REGISTRY, script.sha);
    }

    this.current = { script, run };
    this.machine.deadline.start(run.timeLimitMs);
    const succeeded = lua.protectedCall(0, ERROR_HANDLER);
    this.current = undefined;
    const reply = succeeded ? toReply(lua, lua.top, run.client.protocol) : errorReply(lua.checkString(-1));
    lua.top = ERROR_HANDLER;
    return reply;
  }

  private stack(): Stack {
    return new Stack(this.machine, this.machine.mainThread);
  }

  private running(): { readonly script: Script; readonly run: Run } {
    if (!this.current) throw new StructuredError("no script is running");
    return this.current;
  }

  /** Turns an uncaught error into the text of the reply, while the frames that say where it arose still exist. */
  private explain(lua: Stack): number {
    const raiser = lua.frame(1);
    const frame = raiser?.source === "=[C]" ? lua.frame(2) : raiser;
    const place = frame ? ` script: ${this.running().script.sha}, on ${frame.source}:${frame.line}.` : "";
    return lua.results(describeError(lua) + place);
  }
}

import type { Bytes } from "../base/bytes.js";
import { StructuredError } from "../base/errors.js";
import type { Identity } from "../profiles/identity.js";
import { errorReply, type Reply } from "../protocol/reply.js";
import { toReply } from "./conversion.js";
import type { ReadOnlyViews } from "./libraries/read-only.js";
import { stopped } from "./lua/limits.js";
import { Machine } from "./lua/machine.js";
import { type Library, Stack } from "./lua/stack.js";
import type { Run } from "./run.js";
import { openSandbox } from "./sandbox.js";
import { serverApi } from "./server-api.js";
import { WORDING } from "./wording.js";

// What lies at the bottom of the stack between runs.
export const WRITABLE_GLOBALS = 1;
export const ERROR_HANDLER = 2;

const ROOMY_MEMORY = 64 * 2 ** 20;

/** The text of the error at this index. */
export function describeError(lua: Stack, index: number): Bytes {
  if (lua.type(index) === "table") {
    lua.pushField(index, "err");
    return lua.string(-1) ?? "ERR unknown error";
  }
  return `ERR ${lua.string(index) ?? (lua.type(index) === "boolean" ? lua.boolean(index) : lua.type(index))}`;
}

/** One sandboxed Lua state. After any work on it has thrown, it must be dropped: `Interpreters` sees to that. */
export class Interpreter {
  readonly machine = new Machine();
  readonly views: ReadOnlyViews;
  private current: { readonly name: Bytes; readonly run: Run } | undefined;

  /** `extras` are added to the table of server functions. */
  constructor(
    private readonly identity: Identity,
    extras: Library,
  ) {
    const lua = this.stack();
    const api = { ...serverApi(identity, () => this.running().run), ...extras };
    this.views = openSandbox(lua, api, identity.server === "valkey" ? ["server"] : []);
    lua.push((failed) => this.explain(failed));
  }

  stack(): Stack {
    return new Stack(this.machine, this.machine.mainThread);
  }

  /** Calls the function that lies on the stack beneath its arguments. */
  call(lua: Stack, argumentCount: number, name: Bytes, run: Run): Reply {
    this.current = { name, run };
    this.machine.deadline.start(run.timeLimitMs);
    const succeeded = lua.protectedCall(argumentCount, ERROR_HANDLER);
    this.current = undefined;
    const reply = succeeded ? toReply(lua, lua.top, run.client.protocol) : errorReply(lua.checkString(-1));
    lua.top = ERROR_HANDLER;
    return reply;
  }

  private running(): { readonly name: Bytes; readonly run: Run } {
    if (!this.current) throw new StructuredError("no script is running");
    return this.current;
  }

  /** Turns an uncaught error into the text of the reply, while the frames that say where it arose still exist. */
  private explain(lua: Stack): number {
    const raiser = lua.frame(1);
    const frame = raiser?.source === "=[C]" ? lua.frame(2) : raiser;
    const place = WORDING[this.identity.server].place(this.running().name);
    return lua.results(describeError(lua, 1) + (frame ? ` ${place} ${frame.source}:${frame.line}.` : ""));
  }
}

/** Keeps an interpreter from one piece of work to the next, for as long as each ends in good order. */
export class Interpreters<T extends Interpreter> {
  kept: T | undefined;

  constructor(private readonly make: () => T) {}

  use<Result>(work: (interpreter: T) => Result): Result {
    const interpreter = this.kept ?? this.make();
    this.kept = undefined;
    try {
      const result = work(interpreter);
      // Its memory never shrinks, so after a greedy script a new one is the better bargain.
      if (interpreter.machine.memorySize <= ROOMY_MEMORY) this.kept = interpreter;
      return result;
    } catch (error) {
      // V8 ran out of stack, or of room in a string.
      throw error instanceof RangeError ? stopped(error.message) : error;
    }
  }
}

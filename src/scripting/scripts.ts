import { type Bytes, detach, lowerAscii } from "../base/bytes.js";
import { CommandError } from "../protocol/errors.js";
import type { Reply } from "../protocol/reply.js";
import type { Identity } from "../profiles/identity.js";
import { Interpreter } from "./interpreter.js";
import { stopped } from "./lua/limits.js";
import type { Run } from "./run.js";
import { parseScript, type Script, sha1Hex } from "./script.js";
import type { ScriptCache } from "./script-cache.js";

/** Compiles scripts into a cache, and runs them. */
export class Scripts {
  private interpreter: Interpreter | undefined;

  constructor(
    private readonly cache: ScriptCache,
    private readonly identity: Identity,
  ) {}

  find(sha: Bytes): Script | undefined {
    return this.cache.find(sha) ?? this.cache.find(lowerAscii(sha));
  }

  /** For SCRIPT LOAD. */
  keep(body: Bytes): Script {
    const sha = sha1Hex(body);
    const script = this.cache.find(sha) ?? this.compile(sha, body);
    this.cache.keep(script);
    return script;
  }

  /** For EVAL. */
  borrow(body: Bytes): Script {
    const sha = sha1Hex(body);
    const known = this.cache.find(sha);
    if (known) return known;
    const script = this.compile(sha, body);
    const evicted = this.cache.keepForNow(script);
    if (evicted !== undefined) this.interpreter?.forget(evicted);
    return script;
  }

  execute(script: Script, keys: readonly Bytes[], args: readonly Bytes[], run: Run): Reply {
    this.cache.noteUse(script);
    return this.interpret((interpreter) => interpreter.execute(script, keys, args, run));
  }

  flush(): void {
    this.cache.clear();
    this.interpreter = undefined;
  }

  private compile(sha: Bytes, body: Bytes): Script {
    const script = parseScript(sha, detach(body));
    const problem = this.interpret((interpreter) => interpreter.compile(script));
    if (problem === undefined) return script;
    throw new CommandError("invalid script", { sha }, `ERR Error compiling script (new function): ${problem}`);
  }

  /** An interpreter is kept for the next script only if this work ends in good order. */
  private interpret<T>(work: (interpreter: Interpreter) => T): T {
    const interpreter = this.interpreter ?? new Interpreter(this.identity);
    this.interpreter = undefined;
    try {
      const result = work(interpreter);
      if (!interpreter.bloated) this.interpreter = interpreter;
      return result;
    } catch (error) {
      // V8 ran out of stack, or of room in a string.
      throw error instanceof RangeError ? stopped(error.message) : error;
    }
  }
}

import { type Bytes, detach, lowerAscii } from "../base/bytes.js";
import { CommandError } from "../protocol/errors.js";
import type { Reply } from "../protocol/reply.js";
import type { Identity } from "../profiles/profile.js";
import { Interpreter } from "./interpreter.js";
import { stopped } from "./lua/limits.js";
import type { Run } from "./run.js";
import { parseScript, type Script, sha1Hex } from "./script.js";

/** So many of the scripts that came by EVAL are kept; those from SCRIPT LOAD all stay. */
const MOST_EVICTABLE = 500;

/** The script cache of one server, with the interpreter that runs its scripts. */
export class Scripts {
  private readonly bySha = new Map<Bytes, Script>();
  /** Least recently used first. */
  private readonly evictable = new Set<Bytes>();
  private interpreter: Interpreter | undefined;

  constructor(private readonly identity: Identity) {}

  find(sha: Bytes): Script | undefined {
    return this.bySha.get(lowerAscii(sha));
  }

  /** For SCRIPT LOAD. */
  keep(body: Bytes): Script {
    const sha = sha1Hex(body);
    this.evictable.delete(sha);
    return this.bySha.get(sha) ?? this.add(sha, body);
  }

  /** For EVAL. */
  cache(body: Bytes): Script {
    const sha = sha1Hex(body);
    const known = this.bySha.get(sha);
    if (known) return known;
    const script = this.add(sha, body);
    if (this.evictable.add(sha).size > MOST_EVICTABLE) this.evictOldest();
    return script;
  }

  execute(script: Script, keys: readonly Bytes[], args: readonly Bytes[], run: Run): Reply {
    if (this.evictable.delete(script.sha)) this.evictable.add(script.sha);
    return this.interpret((interpreter) => interpreter.execute(script, keys, args, run));
  }

  private add(sha: Bytes, body: Bytes): Script {
    const script = parseScript(sha, detach(body));
    const problem = this.interpret((interpreter) => interpreter.compile(script));
    if (problem !== undefined)
      throw new CommandError("invalid script", { sha }, `ERR Error compiling script (new function): ${problem}`);
    this.bySha.set(sha, script);
    return script;
  }

  private evictOldest(): void {
    const [sha] = this.evictable;
    this.evictable.delete(sha);
    this.bySha.delete(sha);
    this.interpreter?.forget(sha);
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

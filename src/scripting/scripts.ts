import { type Bytes, detach, lowerAscii } from "../base/bytes.js";
import type { Identity } from "../profiles/identity.js";
import { CommandError } from "../protocol/errors.js";
import type { Reply } from "../protocol/reply.js";
import { Interpreter, Interpreters, WRITABLE_GLOBALS } from "./interpreter.js";
import { REGISTRY } from "./lua/c-api.js";
import type { Library, Stack } from "./lua/stack.js";
import type { Run } from "./run.js";
import { asSourceText } from "./sandbox.js";
import { type Script, sha1Hex } from "./script.js";
import type { ScriptCache } from "./script-cache.js";
import { scriptFlagsOf, withoutShebang } from "./shebang.js";

/** What these answer on a real server that is not debugging. Functions do not have them. */
const ONLY_FOR_SCRIPTS: Library = {
  replicate_commands: (lua) => lua.results(true),
  breakpoint: (lua) => lua.results(false),
  debug: () => 0,
};

/** Keeps the script's function in the registry under its SHA-1. Returns the syntax error, if there is one. */
function compile(lua: Stack, { sha, body }: Script): Bytes | undefined {
  const error = lua.compile(asSourceText(withoutShebang(body)), "@user_script") ? undefined : lua.checkString(-1);
  if (error === undefined) lua.popIntoField(REGISTRY, sha);
  else lua.pop();
  return error;
}

/** Compiles scripts into a cache, and runs them. */
export class Scripts {
  private readonly interpreters = new Interpreters(() => new Interpreter(this.identity, ONLY_FOR_SCRIPTS));

  constructor(
    private readonly cache: ScriptCache,
    private readonly identity: Identity,
  ) {}

  get all(): Script[] {
    return [...this.cache];
  }

  withBody(body: Bytes): Script | undefined {
    return this.cache.withBody(body);
  }

  find(sha: Bytes): Script | undefined {
    return this.cache.find(sha) ?? this.cache.find(lowerAscii(sha));
  }

  /** For SCRIPT LOAD. */
  keep(body: Bytes): Script {
    const script = this.cache.withBody(body) ?? this.admit(body);
    this.cache.keep(script);
    return script;
  }

  /** For EVAL. */
  borrow(body: Bytes): Script {
    const known = this.cache.withBody(body);
    if (known) return known;
    const script = this.admit(body);
    const evicted = this.cache.keepForNow(script);
    if (evicted !== undefined) this.interpreters.kept?.stack().setField(REGISTRY, evicted, null);
    return script;
  }

  execute(script: Script, keys: readonly Bytes[], args: readonly Bytes[], run: Run): Reply {
    this.cache.noteUse(script);
    return this.interpreters.use((interpreter) => {
      const lua = interpreter.stack();
      lua.pushList(keys, (key) => lua.push(key));
      lua.popIntoField(WRITABLE_GLOBALS, "KEYS");
      lua.pushList(args, (argument) => lua.push(argument));
      lua.popIntoField(WRITABLE_GLOBALS, "ARGV");
      lua.pushField(REGISTRY, script.sha);
      // It was another interpreter that found the script free of syntax errors.
      if (lua.isAbsent(-1)) {
        compile(lua, script);
        lua.pushField(REGISTRY, script.sha);
      }
      return interpreter.call(lua, 0, script.sha, run);
    });
  }

  flush(): void {
    this.cache.clear();
    this.interpreters.kept = undefined;
  }

  private admit(body: Bytes): Script {
    const sha = sha1Hex(body);
    const script = { sha, body: detach(body), flags: scriptFlagsOf(body, this.identity.server) };
    const problem = this.interpreters.use((interpreter) => compile(interpreter.stack(), script));
    if (problem === undefined) return script;
    throw new CommandError("invalid script", { sha }, `ERR Error compiling script (new function): ${problem}`);
  }
}

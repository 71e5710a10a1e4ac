import { type Bytes, upToNul } from "../base/bytes.js";
import type { Log } from "../base/log.js";
import type { FunctionLibrary, StoredFunction } from "../keyspace/libraries.js";
import type { Identity } from "../profiles/identity.js";
import type { CommandError } from "../protocol/errors.js";
import { errorReply, type Reply } from "../protocol/reply.js";
import { describeError, ERROR_HANDLER, Interpreter, WRITABLE_GLOBALS } from "./interpreter.js";
import { GLOBALS, REGISTRY } from "./lua/c-api.js";
import type { Stack } from "./lua/stack.js";
import { readRegistration } from "./register-function.js";
import type { Run } from "./run.js";
import { asSourceText, sealStrictly } from "./sandbox.js";
import { commonApi, refuse } from "./server-api.js";
import { invalidName, isValidName, withoutShebang } from "./shebang.js";
import { WORDING } from "./wording.js";

// Fields of the registry. A library's callbacks are a table under its name, which cannot have a space.
const LOADING_GLOBALS = "loading globals";
const NEW_CALLBACKS = "new callbacks";

/** Each is compared with those before it. */
const MOST_FUNCTIONS = 5000;

/** What is wrong with registering `name` after the others, if anything. */
function objectionTo(name: Bytes, earlier: readonly StoredFunction[], flavor: Identity["server"]): string | undefined {
  if (!isValidName(name)) return invalidName(flavor === "redis" ? "Library" : "Function");
  return earlier.some((other) => other.name === name) ? "Function already exists in the library" : undefined;
}

/** The Lua state of the functions. A library's code is run once in it, and its local variables last from call to call. */
export class FunctionInterpreter extends Interpreter {
  private readonly flavor: Identity["server"];
  private readonly started = new Map<Bytes, FunctionLibrary>();
  /** While a library's code runs, what it has registered so far. */
  private registered: StoredFunction[] | undefined;

  constructor(identity: Identity, log: Log) {
    super(identity, {});
    this.flavor = identity.server;
    const lua = this.stack();
    lua.push({});
    const globals = lua.top;
    lua.push({ ...commonApi(identity, () => log), register_function: (caller) => this.register(caller) });
    sealStrictly(lua, this.views);
    for (const name of new Set(["redis", WORDING[this.flavor].api])) {
      lua.pushCopy(globals + 1);
      lua.popIntoField(globals, name);
    }
    lua.pop();
    sealStrictly(lua, this.views);
    lua.popIntoField(REGISTRY, LOADING_GLOBALS);
  }

  /** Runs a library's code, which sees next to no globals. Gives its functions, or the text of its error. */
  tryOut(source: Bytes, timeLimitMs: number, outOfTime?: () => CommandError): StoredFunction[] | Bytes {
    const lua = this.stack();
    const registered: StoredFunction[] = (this.registered = []);
    lua.setField(REGISTRY, NEW_CALLBACKS, {});
    this.machine.deadline.start(timeLimitMs, outOfTime);
    lua.pushField(REGISTRY, LOADING_GLOBALS);
    this.popIntoGlobals(lua);
    let problem: Bytes | undefined;
    if (!lua.compile(asSourceText(upToNul(withoutShebang(source))), "@user_function"))
      problem = `Error compiling function: ${lua.checkString(-1)}`;
    else if (!lua.protectedCall(0)) problem = `Error registering functions: ${describeError(lua, lua.top)}`;
    lua.pushCopy(WRITABLE_GLOBALS);
    this.popIntoGlobals(lua);
    lua.top = ERROR_HANDLER;
    this.registered = undefined;
    const objections = registered.map(({ name }, at) => objectionTo(name, registered.slice(0, at), this.flavor));
    return problem ?? objections.find(Boolean) ?? (registered.length > 0 ? registered : "No functions registered");
  }

  /** Keeps the callbacks of the code that was last tried out as those of this library. */
  adopt(library: FunctionLibrary): void {
    const lua = this.stack();
    lua.pushField(REGISTRY, NEW_CALLBACKS);
    lua.popIntoField(REGISTRY, library.name);
    this.started.set(library.name, library);
  }

  execute(library: FunctionLibrary, name: Bytes, lists: readonly (readonly Bytes[])[], run: Run): Reply {
    // It came from a snapshot, or was loaded into an interpreter that has since been dropped.
    if (this.started.get(library.name) !== library) {
      const outcome = this.tryOut(library.source, run.timeLimitMs);
      if (typeof outcome === "string") return errorReply(`ERR ${outcome}`);
      this.adopt(library);
    }
    const lua = this.stack();
    lua.pushField(REGISTRY, library.name);
    lua.pushField(lua.top, name);
    for (const list of lists) lua.pushList(list, (item) => lua.push(item));
    return this.call(lua, lists.length, name, run);
  }

  /** The table on top of the stack becomes what the read-only globals show. */
  private popIntoGlobals(lua: Stack): void {
    const shown = lua.top;
    lua.api.lua_getmetatable(lua.state, GLOBALS);
    lua.pushCopy(shown);
    lua.popIntoField(shown + 1, "__index");
    lua.pop(2);
  }

  private register(lua: Stack): number {
    const self = `${WORDING[this.flavor].api}.register_function`;
    const registered = this.registered ?? refuse(lua, `${self} can only be called on FUNCTION LOAD command`);
    const registration = readRegistration(lua, self);
    if (registered.length === MOST_FUNCTIONS)
      refuse(lua, `valkey-search-emulator allows a library ${MOST_FUNCTIONS} functions`);
    // Valkey looks at the names only when the code has run to its end.
    const objection = this.flavor === "redis" ? objectionTo(registration.name, registered, this.flavor) : undefined;
    if (objection) refuse(lua, objection);
    registered.push(registration);
    lua.pushField(REGISTRY, NEW_CALLBACKS);
    lua.pushCopy(2);
    lua.popIntoField(3, registration.name);
    return 0;
  }
}

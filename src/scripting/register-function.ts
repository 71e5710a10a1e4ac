// The arguments of `server.register_function`: a name and a callback, or a table of named ones.
import { type Bytes, lowerAscii } from "../base/bytes.js";
import type { StoredFunction } from "../keyspace/libraries.js";
import type { Stack } from "./lua/stack.js";
import { refuse } from "./server-api.js";
import { FLAGS } from "./shebang.js";

function readFlags(lua: Stack, list: number): Set<Bytes> {
  const given: Bytes[] = [];
  for (lua.pushItem(list, 1); !lua.isAbsent(-1); lua.pushItem(list, given.length + 1)) {
    const flag = lowerAscii(lua.string(-1) ?? "");
    given.push(FLAGS.includes(flag) ? flag : refuse(lua, "unknown flag given"));
    lua.pop();
  }
  return new Set(FLAGS.filter((flag) => given.includes(flag)));
}

function readNamed(lua: Stack, self: string): StoredFunction {
  if (lua.type(1) !== "table")
    refuse(
      lua,
      `calling ${self} with a single argument is only applicable to Lua table (representing named arguments).`,
    );
  const mustBe = (name: string, type: string): never =>
    refuse(lua, `${name} argument given to ${self} must be a ${type}`);
  const found: { name?: Bytes; description?: Bytes; flags: Set<Bytes> } = { flags: new Set() };
  lua.push(null);
  lua.forEachEntry(1, (key, value) => {
    const name = lowerAscii(lua.string(key) ?? refuse(lua, `named argument key given to ${self} is not a string`));
    if (name === "function_name") found.name = lua.string(value) ?? mustBe(name, "string");
    else if (name === "description") found.description = lua.string(value) ?? mustBe(name, "string");
    else if (name === "flags") {
      if (lua.type(value) !== "table")
        refuse(lua, `flags argument to ${self} must be a table representing function flags`);
      found.flags = readFlags(lua, value);
    } else if (name === "callback") {
      if (lua.type(value) !== "function") mustBe(name, "function");
      lua.pushCopy(value);
      lua.replace(2);
    } else refuse(lua, `unknown argument given to ${self}`);
  });
  const name = found.name ?? refuse(lua, `${self} must get a function name argument`);
  if (lua.isAbsent(2)) refuse(lua, `${self} must get a callback argument`);
  return { name, description: found.description, flags: found.flags };
}

/** Leaves the callback as the second and last value on the stack. `self` is what errors call the function. */
export function readRegistration(lua: Stack, self: string): StoredFunction {
  if (lua.top < 1 || lua.top > 2) refuse(lua, `wrong number of arguments to ${self}`);
  if (lua.top === 1) return readNamed(lua, self);
  const name = lua.string(1) ?? refuse(lua, `first argument to ${self} must be a string`);
  if (lua.type(2) !== "function") refuse(lua, `second argument to ${self} must be a function`);
  return { name, description: undefined, flags: new Set() };
}

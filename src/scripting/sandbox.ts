// The globals that a script sees. Lua's io, os, package and debug libraries are never opened.
import type { Bytes } from "../base/bytes.js";
import { bit } from "./libraries/bit.js";
import { pushCjson } from "./libraries/cjson.js";
import { cmsgpack } from "./libraries/cmsgpack.js";
import { watchPatterns } from "./libraries/patterns.js";
import { randomFunctions } from "./libraries/random.js";
import { ReadOnlyViews } from "./libraries/read-only.js";
import { struct } from "./libraries/struct.js";
import { wideFormat, wideToNumber } from "./libraries/wide-integers.js";
import { GLOBALS } from "./lua/c-api.js";
import type { Library, Stack } from "./lua/stack.js";

const WITHHELD = ["dofile", "loadfile", "print", "getfenv", "setfenv", "newproxy"];
const LIBRARIES = ["coroutine", "math", "string", "table", "os", "bit", "cjson", "cmsgpack", "struct", "redis"];

/** Lua trusts bytecode blindly. Behind a space its signature is a syntax error, as it is on the real server. */
export const asSourceText = (chunk: Bytes): Bytes => (chunk.startsWith("\x1b") ? ` ${chunk}` : chunk);

function cpuSeconds(lua: Stack): number {
  const { user, system } = process.cpuUsage();
  return lua.results((user + system) / 1e6);
}

/** The errors of `redis.call` are tables, of which `pcall` returns only the text. */
function pcall(lua: Stack, original: () => number): number {
  const count = original();
  if (!lua.boolean(1) && lua.type(2) === "table") {
    lua.pushField(2, "err");
    if (lua.string(3) === undefined) lua.pop();
    else lua.replace(2);
  }
  return count;
}

/** Lua 5.1.5 counts the results in 32 bits, and a range that overflows them takes it outside its stack. */
function unpack(lua: Stack, original: () => number): number {
  const [from, to] = [lua.checkInteger(2, 1), lua.checkInteger(3, 0)].map((index) =>
    Math.abs(index) < 2 ** 31 ? index : -(2 ** 31),
  );
  return to - from < 2 ** 30 && (from > -(2 ** 30) || !lua.isAbsent(3))
    ? original()
    : lua.fail("too many results to unpack");
}

/** `load` reads from a function; we collect the pieces, so that they pass the same check as any other source. */
function load(lua: Stack): number {
  if (lua.type(1) !== "function") lua.failArgument(1, `function expected, got ${lua.type(1)}`);
  const name = lua.isAbsent(2) ? "=(load)" : lua.checkString(2);
  let source = "";
  for (;;) {
    lua.visit();
    lua.pushCopy(1);
    if (!lua.protectedCall(0)) return lua.results(null, lua.string(-1) ?? null);
    const piece = lua.isAbsent(-1) ? "" : lua.string(-1);
    if (piece === undefined) return lua.results(null, "reader function must return a string");
    if (piece === "") return loadSource(lua, source, name);
    source += piece;
    lua.pop();
  }
}

function loadstring(lua: Stack): number {
  const source = lua.checkString(1);
  return loadSource(lua, source, lua.isAbsent(2) ? source : lua.checkString(2));
}

function loadSource(lua: Stack, source: Bytes, name: Bytes): number {
  return lua.compile(asSourceText(source), name) ? 1 : lua.results(null, lua.checkString(-1));
}

function openStandardLibraries(lua: Stack, views: ReadOnlyViews): void {
  const open = (name: "base" | "math" | "string" | "table"): number => {
    lua.push(({ api, state }) => api[`luaopen_${name}`](state));
    lua.call(0);
    return lua.top;
  };

  open("base");
  for (const name of WITHHELD) lua.setField(GLOBALS, name, null);
  lua.setFields(GLOBALS, { load, loadstring, os: { clock: cpuSeconds } });
  lua.intercept(GLOBALS, "pcall", pcall);
  lua.intercept(GLOBALS, "unpack", unpack);
  lua.intercept(GLOBALS, "tonumber", wideToNumber);
  lua.setFields(open("math"), randomFunctions());
  views.guardRawAccess(open("table"));
  const string = open("string");
  lua.intercept(string, "format", wideFormat);
  // A call can take seconds, and passing through a wrapper checks the deadline.
  lua.intercept(string, "rep", (_, original) => original());
  watchPatterns(lua, string);
}

/** `getmetatable("")` would lead to the writable `string` table, so it gets a read-only stand-in. */
function hideStringMetatable(lua: Stack, views: ReadOnlyViews): void {
  lua.push("");
  lua.api.lua_getmetatable(lua.state, -1);
  const metatable = lua.top;
  lua.push({});
  lua.pushField(GLOBALS, "string");
  lua.popIntoField(metatable + 1, "__index");
  views.seal();
  lua.popIntoField(metatable, "__metatable");
}

function refuseUnknownGlobal(lua: Stack): never {
  const name = lua.string(2) ?? lua.fail("Second argument to luaProtectedTableError must be a string or number");
  return lua.fail(`Script attempted to access nonexistent global variable '${name}'`);
}

/** Replaces the table on top of the stack with a read-only view, in which to read what is not there is an error. */
export function sealStrictly(lua: Stack, views: ReadOnlyViews): void {
  lua.push({ __index: refuseUnknownGlobal });
  lua.api.lua_setmetatable(lua.state, -2);
  views.seal();
}

/** Prepares a new state. It leaves one value on the stack: the writable table behind the scripts' globals. */
export function openSandbox(lua: Stack, serverApi: Library, apiAliases: readonly string[]): ReadOnlyViews {
  const views = new ReadOnlyViews(lua);
  lua.pushCopy(GLOBALS);
  const globals = lua.top;

  openStandardLibraries(lua, views);
  lua.setFields(globals, { bit, cmsgpack, struct, redis: serverApi });
  pushCjson(lua);
  lua.popIntoField(globals, "cjson");
  for (const name of LIBRARIES) {
    lua.pushField(globals, name);
    views.seal();
    lua.popIntoField(globals, name);
  }
  for (const alias of apiAliases) {
    lua.pushField(globals, "redis");
    lua.popIntoField(globals, alias);
  }
  hideStringMetatable(lua, views);

  lua.pushCopy(globals);
  sealStrictly(lua, views);
  lua.pushCopy(-1);
  lua.popIntoField(globals, "_G");
  lua.replace(GLOBALS);
  lua.top = globals;
  return views;
}

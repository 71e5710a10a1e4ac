import { expect, test } from "vitest";
import { startEmulator } from "../support/emulator.js";

const failure = (text) => ({ "-": expect.stringContaining(text) });

test.each(["io", "require", "package", "debug", "dofile", "loadfile", "print", "setfenv", "getfenv", "newproxy"])(
  "there is no %s",
  async (name) => {
    const { client } = await startEmulator();
    expect(await client.call("EVAL", `return ${name}`, 0)).toEqual(failure(`nonexistent global variable '${name}'`));
  },
);

test("os has a clock and nothing else", async () => {
  const { client } = await startEmulator();
  const script = "return {os.clock() > 0, next(os), next(os, 'clock') == nil}";
  expect(await client.call("EVAL", script, 0)).toEqual([1, "clock", 1]);
});

test("bytecode is not loaded", async () => {
  const { client } = await startEmulator();
  const script = `
    local pieces = {string.dump(function() end)}
    return {type(loadstring(pieces[1])), type(load(function() return table.remove(pieces) end))}`;
  expect(await client.call("EVAL", script, 0)).toEqual(["nil", "nil"]);
  const { base64 } = await client.call("EVAL", "return string.dump(function() return 1 end)", 0);
  expect(await client.call("EVAL", { base64 }, 0)).toEqual(failure("Error compiling script"));
});

const TIME = "ran for longer than busy-reply-threshold";
const MEMORY = "more than 256 MiB";
const BACKTRACKING = "string.rep('a', 300), string.rep('a*', 30) .. 'b'";
const MEBIBYTE = "local text = string.rep(string.rep('x', 1024), 1024)";

test.each([
  ["a loop", "while true do end", TIME],
  ["a loop in pcall", "while true do pcall(function() while true do end end) end", TIME],
  ["a loop in an error handler", "xpcall(error, function() while true do end end)", TIME],
  [
    "a loop in a coroutine",
    "while true do coroutine.resume(coroutine.create(function() repeat until false end)) end",
    TIME,
  ],
  ["a loop of commands", "while true do redis.pcall('PING') end", TIME],
  ["backtracking in find", `pcall(string.find, ${BACKTRACKING})`, TIME],
  ["backtracking in gsub", `string.gsub(${BACKTRACKING}, tostring)`, TIME],
  ["backtracking in gmatch", `string.gmatch(${BACKTRACKING})()`, TIME],
  ["recursion", "local function f() return 1 + f() end f()", "stack overflow"],
  ["recursion through C", "local function f() string.gsub('a', 'a', f) end f()", "stack overflow"],
  ["recursion in a library", "cmsgpack.unpack(string.rep('\\145', 1e6))", "stack"],
  ["a growing heap", "local text = 'x' while true do pcall(function() text = text .. text end) end", MEMORY],
  ["a huge reply", `${MEBIBYTE} local t = {text} for i = 1, 40 do t = {t, t} end return t`, MEMORY],
  ["endless writing", `${MEBIBYTE} while true do redis.call('HSET', 'k', 'big', text) end`, MEMORY],
])("%s ends with an error, and the server goes on", async (_, script, text) => {
  const { client } = await startEmulator();
  const id = await client.call("SCRIPT", "LOAD", "return redis.call('HSET', 'k', 'f', 'v')");
  expect(await client.call("CONFIG", "SET", "lua-time-limit", text === TIME ? 30 : 0)).toEqual({ "+": "OK" });
  expect(await client.call("EVAL", script, 0)).toEqual(failure(text));
  await client.run("CONFIG SET lua-time-limit 5000");
  expect(await client.call("EVALSHA", id, 0)).toBe(1);
});

test.each(["t[1] = t", "t.map = {t}"])("a reply that holds itself (%s) is cut short", async (cycle) => {
  const { client } = await startEmulator();
  const reply = await client.call("EVAL", `local t = {} ${cycle} return t`, 0);
  expect(reply.flat(Infinity).at(-1)).toEqual({ "-": "ERR reached lua stack limit" });
});

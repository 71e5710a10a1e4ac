import type { HostFunction, Library, Stack } from "../lua/stack.js";

const ROUNDING_BIAS = 2 ** 52 + 2 ** 51;

/** Adding the bias rounds half to even, as LuaBitOp does, and leaves the low 32 bits as they were. */
const bits = (lua: Stack, position: number): number => (lua.checkNumber(position) + ROUNDING_BIAS) | 0;

const unary =
  (operate: (value: number) => number): HostFunction =>
  (lua) =>
    lua.results(operate(bits(lua, 1)));

const shift =
  (operate: (value: number, count: number) => number): HostFunction =>
  (lua) =>
    lua.results(operate(bits(lua, 1), bits(lua, 2)) | 0);

const fold =
  (operate: (a: number, b: number) => number): HostFunction =>
  (lua) => {
    let result = bits(lua, 1);
    for (let position = lua.top; position > 1; position--) result = operate(result, bits(lua, position));
    return lua.results(result);
  };

/** A negative width asks for capitals. */
function tohex(lua: Stack): number {
  const digits = (bits(lua, 1) >>> 0).toString(16).padStart(8, "0");
  const width = lua.top < 2 ? 8 : bits(lua, 2);
  const text = digits.slice(Math.max(8 - Math.abs(width), 0));
  return lua.results(width < 0 ? text.toUpperCase() : text);
}

export const bit: Library = {
  tobit: unary((value) => value),
  bnot: unary((value) => ~value),
  bswap: unary((value) => (value << 24) | ((value & 0xff00) << 8) | ((value >>> 8) & 0xff00) | (value >>> 24)),
  band: fold((a, b) => a & b),
  bor: fold((a, b) => a | b),
  bxor: fold((a, b) => a ^ b),
  lshift: shift((value, count) => value << count),
  rshift: shift((value, count) => value >>> count),
  arshift: shift((value, count) => value >> count),
  rol: shift((value, count) => (value << count) | (value >>> -count)),
  ror: shift((value, count) => (value >>> count) | (value << -count)),
  tohex,
};

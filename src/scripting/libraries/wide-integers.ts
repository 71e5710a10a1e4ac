// C's `long` has 32 bits in WebAssembly and 64 on a real server. These wrappers hide that where scripts notice it.
import type { Bytes } from "../../base/bytes.js";
import { type Stack, toInt64 } from "../lua/stack.js";

const DIRECTIVE = /%%|%([-+ #0]{0,5})(\d{0,2})(?:\.(\d{0,2}))?(.)/gs;

const CONVERSIONS: Partial<Record<string, { radix: number; signed?: true; prefix?: string }>> = {
  d: { radix: 10, signed: true },
  i: { radix: 10, signed: true },
  u: { radix: 10 },
  o: { radix: 8, prefix: "0" },
  x: { radix: 16, prefix: "0x" },
  X: { radix: 16, prefix: "0x" },
};

const signOf = (value: number, flags: string): string =>
  value < 0 ? "-" : flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";

/** `string.format`: integers that the original would truncate are handed to it as finished strings. */
export function wideFormat(lua: Stack, original: () => number): number {
  let position = 1;
  const widen = (
    directive: Bytes,
    flags: string,
    width: string,
    precision: string | undefined,
    letter: string,
  ): Bytes => {
    if (directive === "%%") return directive;
    position++;
    const conversion = CONVERSIONS[letter];
    if (!conversion || position > lua.top) return directive;
    const { radix, signed, prefix = "" } = conversion;
    const value = Math.trunc(lua.number(position));
    if (value < 2 ** 31 && value >= (signed ? -(2 ** 31) : 0)) return directive;

    const integer = !signed && value >= 2 ** 63 && value < 2 ** 64 ? BigInt(value) : toInt64(value);
    const magnitude = signed && integer < 0 ? -integer : BigInt.asUintN(64, integer);
    const head = signed ? signOf(Number(integer), flags) : flags.includes("#") ? prefix : "";
    const leftAligned = flags.includes("-");
    const fewestDigits = precision ?? (flags.includes("0") && !leftAligned ? Number(width) - head.length : 0);
    const text = head + magnitude.toString(radix).padStart(Number(fewestDigits), "0");
    lua.push(letter === "X" ? text.toUpperCase() : text);
    lua.replace(position);
    return `%${leftAligned ? "-" : ""}${Number(width) || ""}s`;
  };
  lua.push(lua.checkString(1).replace(DIRECTIVE, widen));
  lua.replace(1);
  return original();
}

/** `tonumber`, for bases other than ten. */
export function wideToNumber(lua: Stack, original: () => number): number {
  const base = lua.checkInteger(2, 10);
  const count = original();
  if (base === 10 || lua.isAbsent(-1)) return count;
  const value = parseInt(lua.checkString(1), base);
  return lua.results(Math.abs(value) >= 2 ** 64 ? 2 ** 64 : value < 0 ? 2 ** 64 + value : value);
}

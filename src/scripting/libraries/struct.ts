// The `struct` library, with the sizes and the byte order of a 64-bit little-endian server.
import type { Bytes } from "../../base/bytes.js";
import { type Library, type Stack, toInt64 } from "../lua/stack.js";
import { packFloat, packInteger, unpackFloat, unpackInteger } from "./binary.js";

/** Those of `i`, `I` and `c` are defaults, which a number after the letter overrides. */
const SIZES: Partial<Record<string, number>> = {
  b: 1,
  B: 1,
  h: 2,
  H: 2,
  i: 4,
  I: 4,
  l: 8,
  L: 8,
  T: 8,
  f: 4,
  d: 8,
  x: 1,
  c: 1,
  s: 0,
};
const OPTION = /[iIc!]\d*|[^ ]/g;
const LARGEST_INTEGER_SIZE = 32;
const NATIVE_ALIGNMENT = 8;

interface Field {
  readonly letter: string;
  /** Zero for a string whose length varies. */
  readonly size: number;
  readonly alignment: number;
  readonly bigEndian: boolean;
}

/** The fields of the format in the first argument. */
function* fields(lua: Stack): Generator<Field> {
  let bigEndian = false;
  let widestAlignment = 1;
  for (const [option] of lua.checkString(1).matchAll(OPTION)) {
    lua.visit();
    const letter = option[0];
    const number = option.length > 1 ? Number(option.slice(1)) : undefined;
    if (number !== undefined && number >= 2 ** 31) lua.fail("integral size overflow");
    if (letter === "<" || letter === ">") bigEndian = letter === ">";
    else if (letter === "!") {
      widestAlignment = number ?? NATIVE_ALIGNMENT;
      if (!Number.isInteger(Math.log2(widestAlignment))) lua.fail(`alignment ${number} is not a power of 2`);
    } else {
      const size = number ?? SIZES[letter] ?? lua.failArgument(1, `invalid format option '${letter}'`);
      if (letter !== "c" && size > LARGEST_INTEGER_SIZE)
        lua.fail(`integral size ${size} is larger than limit of ${LARGEST_INTEGER_SIZE}`);
      yield { letter, size, bigEndian, alignment: letter === "c" ? 1 : Math.min(size || 1, widestAlignment) };
    }
  }
}

const padding = ({ alignment }: Field, offset: number): number => -offset & (alignment - 1);

const isText = ({ letter }: Field): boolean => letter === "c" || letter === "s";

const isFloat = ({ letter }: Field): boolean => letter === "f" || letter === "d";

const inOrder = (field: Field, bytes: Bytes): Bytes => (field.bigEndian ? bytes : bytes.split("").reverse().join(""));

function packField(lua: Stack, field: Field, position: number): Bytes {
  if (isText(field)) {
    const text = lua.checkString(position);
    if (text.length < field.size) lua.failArgument(position + 1, "string too short");
    return field.letter === "s" ? `${text}\0` : text.slice(0, field.size || text.length);
  }
  const value = lua.checkNumber(position);
  if (isFloat(field)) return inOrder(field, packFloat(value, field.size));
  const integer = value >= 2 ** 63 && value < 2 ** 64 ? BigInt(value) : BigInt.asUintN(64, toInt64(value));
  return inOrder(field, packInteger(integer, field.size));
}

function pack(lua: Stack): number {
  lua.push(null); // The real library reports a missing argument as nil.
  let packed = "";
  let position = 2;
  for (const field of fields(lua)) {
    packed += "\0".repeat(padding(field, packed.length));
    packed += field.letter === "x" ? "\0" : packField(lua, field, position++);
  }
  return lua.results(packed);
}

function unpack(lua: Stack): number {
  const data = lua.checkString(2);
  let at = lua.checkInteger(3, 1) - 1;
  if (at < 0) lua.failArgument(3, "offset must be 1 or greater");
  const take = (size: number): Bytes =>
    size >= 0 && at + size <= data.length ? data.slice(at, (at += size)) : lua.failArgument(2, "data string too short");

  const base = lua.top;
  for (const field of fields(lua)) {
    at += padding(field, at);
    const bytes = take(field.size);
    if (field.letter === "s") {
      const end = data.indexOf("\0", at);
      if (end < 0) lua.fail("unfinished string in data");
      lua.push(take(end + 1 - at).slice(0, -1));
    } else if (field.letter === "c" && field.size === 0) {
      if (lua.top === base || !lua.isNumeric(-1)) lua.fail("format 'c0' needs a previous size");
      const size = lua.checkInteger(-1);
      lua.pop();
      lua.push(take(size));
    } else if (field.letter === "c") lua.push(bytes);
    else if (isFloat(field)) lua.push(unpackFloat(inOrder(field, bytes)));
    else if (field.letter !== "x") lua.push(unpackInteger(inOrder(field, bytes), "bhil".includes(field.letter)));
  }
  lua.push(at + 1);
  return lua.top - base;
}

function size(lua: Stack): number {
  let total = 0;
  for (const field of fields(lua)) {
    if (isText(field) && field.size === 0)
      lua.failArgument(1, `option '${field.letter === "s" ? "s" : "c0"}' has no fixed size`);
    total += padding(field, total) + field.size;
  }
  return lua.results(total);
}

export const struct: Library = { pack, unpack, size };

// MessagePack as the real server's library speaks it: without the binary and extension types.
import type { Bytes } from "../../base/bytes.js";
import type { Library, Stack } from "../lua/stack.js";
import { packFloat, packInteger, unpackFloat, unpackInteger } from "./binary.js";
import { type Cell, lastIndexOf } from "../lua/cells.js";

/** Deeper tables are packed as nil, which also ends cycles. */
const MAX_NESTING = 16;

const NIL = 0xc0;
const FALSE = 0xc2;
const TRUE = 0xc3;
const FLOAT = 0xca;
const DOUBLE = 0xcb;

/** A type whose tag carries a number: a value or a length. */
interface Format {
  /** Numbers in this range are added to `fixedTag`. */
  readonly fixed: readonly [number, number];
  readonly fixedTag: number;
  /** For the others, tags count up from `firstTag`, and are followed by so many bytes. */
  readonly sizes: readonly number[];
  readonly firstTag: number;
}

const UNSIGNED: Format = { fixed: [0, 127], fixedTag: 0x00, sizes: [1, 2, 4, 8], firstTag: 0xcc };
const SIGNED: Format = { fixed: [-32, -1], fixedTag: 0x100, sizes: [1, 2, 4, 8], firstTag: 0xd0 };
const STRING: Format = { fixed: [0, 31], fixedTag: 0xa0, sizes: [1, 2, 4], firstTag: 0xd9 };
const ARRAY: Format = { fixed: [0, 15], fixedTag: 0x90, sizes: [2, 4], firstTag: 0xdc };
const MAP: Format = { fixed: [0, 15], fixedTag: 0x80, sizes: [2, 4], firstTag: 0xde };
const FORMATS = [UNSIGNED, SIGNED, STRING, ARRAY, MAP];

const byte = String.fromCharCode;

const isFixed = ({ fixed: [low, high] }: Format, number: number): boolean => number >= low && number <= high;

function header(format: Format, number: number): Bytes {
  if (isFixed(format, number)) return byte(format.fixedTag + number);
  const choice = format.sizes.findIndex((size) => (number < 0 ? -2 * number <= 256 ** size : number < 256 ** size));
  return byte(format.firstTag + choice) + packInteger(BigInt(number), format.sizes[choice]);
}

function encodeNumber(value: number): Bytes {
  if (Number.isInteger(value) && value >= -(2 ** 63) && value < 2 ** 63)
    return header(value < 0 ? SIGNED : UNSIGNED, value);
  return Math.fround(value) === value ? byte(FLOAT) + packFloat(value, 4) : byte(DOUBLE) + packFloat(value, 8);
}

function encodeTable(lua: Stack, table: number, depth: number): Bytes {
  const parts: Bytes[] = [];
  const entries = lua.machine.cells.entries(lua.cell(table) as Cell);
  if (lastIndexOf(entries) !== entries.length) {
    lua.forEachEntry(table, (key, value) => parts.push(encode(lua, key, depth) + encode(lua, value, depth)));
    return header(MAP, parts.length) + parts.join("");
  }
  while (parts.length < entries.length) {
    lua.pushItem(table, parts.length + 1);
    parts.push(encode(lua, lua.top, depth));
    lua.pop();
  }
  return header(ARRAY, parts.length) + parts.join("");
}

function encode(lua: Stack, index: number, depth: number): Bytes {
  lua.visit();
  const type = lua.type(index);
  if (type === "string") return header(STRING, lua.length(index)) + lua.checkString(index);
  if (type === "number") return encodeNumber(lua.number(index));
  if (type === "boolean") return byte(lua.boolean(index) ? TRUE : FALSE);
  return type === "table" && depth < MAX_NESTING ? encodeTable(lua, index, depth + 1) : byte(NIL);
}

class Decoder {
  constructor(
    private readonly lua: Stack,
    private readonly input: Bytes,
    public at: number,
  ) {}

  get done(): boolean {
    return this.at === this.input.length;
  }

  pushValue(): void {
    const { lua } = this;
    lua.visit();
    const tag = this.take(1).charCodeAt(0);
    if (tag === NIL) return lua.push(null);
    if (tag === TRUE || tag === FALSE) return lua.push(tag === TRUE);
    if (tag === FLOAT || tag === DOUBLE) return lua.push(unpackFloat(this.take(tag === FLOAT ? 4 : 8)));
    for (const format of FORMATS) {
      if (isFixed(format, tag - format.fixedTag)) return this.pushBody(format, tag - format.fixedTag);
      const size = format.sizes[tag - format.firstTag];
      if (size) return this.pushBody(format, unpackInteger(this.take(size), format === SIGNED));
    }
    return lua.fail("Bad data format in input.");
  }

  private pushBody(format: Format, number: number): void {
    const { lua } = this;
    if (format === UNSIGNED || format === SIGNED) return lua.push(number);
    if (format === STRING) return lua.push(this.take(number));
    lua.push({});
    for (let position = 1; position <= number; position++) {
      if (format === MAP) this.pushValue();
      else lua.push(position);
      this.pushValue();
      lua.popIntoEntry();
    }
  }

  private take(length: number): Bytes {
    if (this.at + length > this.input.length) this.lua.fail("Missing bytes in input.");
    return this.input.slice(this.at, (this.at += length));
  }
}

function pack(lua: Stack): number {
  if (lua.top === 0) lua.failArgument(0, "MessagePack pack needs input.");
  return lua.results(Array.from({ length: lua.top }, (_, index) => encode(lua, index + 1, 0)).join(""));
}

/** Given a limit or an offset, the values follow the offset at which to go on, which is -1 at the end. */
function unpack(lua: Stack, limit: number, offset: number): number {
  const input = lua.checkString(1);
  if (offset < 0 || limit < 0)
    lua.fail(`Invalid request to unpack with offset of ${offset} and limit of ${input.length}.`);
  if (offset > input.length) lua.fail(`Start offset ${offset} greater than input length ${input.length}.`);
  const whole = limit === 0 && offset === 0;
  const decoder = new Decoder(lua, input, offset);
  lua.top = 1;
  while (!decoder.done && (whole || lua.top <= limit)) decoder.pushValue();
  if (whole) return lua.top - 1;
  lua.push(decoder.done ? -1 : decoder.at);
  lua.replace(1);
  return lua.top;
}

export const cmsgpack: Library = {
  _NAME: "cmsgpack",
  _VERSION: "lua-cmsgpack 0.4.0",
  pack,
  unpack: (lua) => unpack(lua, 0, 0),
  unpack_one: (lua) => unpack(lua, 1, lua.checkInteger(2, 0)),
  unpack_limit: (lua) => unpack(lua, lua.checkInteger(2), lua.checkInteger(3, 0)),
};

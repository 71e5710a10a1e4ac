// Strings and integers in one blob:
//
//     size:4 count:2 { head data back } 0xff
//
// An item's head says what it is, and `back` spells the size of both for walking backwards, seven bits to a byte.
import type { Bytes } from "../base/bytes.js";
import { EMPTY_LISTPACK_BYTES } from "../keyspace/listpack-size.js";
import { parseInt64 } from "../protocol/args.js";
import { InnerInput } from "./input.js";
import { fitsSigned, littleEndian } from "./output.js";

const END = 0xff;
const UNKNOWN_COUNT = 0xffff;
const Head = { string6: 0x80, int13: 0xc0, string12: 0xe0, string32: 0xf0, int16: 0xf1 } as const;
/** Of the integers whose heads count up from `int16`. */
const INTEGER_SIZES = [2, 3, 4, 8];

const backSize = (size: number): number =>
  size < 2 ** 7 ? 1 : size < 2 ** 14 - 1 ? 2 : size < 2 ** 21 - 1 ? 3 : size < 2 ** 28 - 1 ? 4 : 5;

function readItem(input: InnerInput): Bytes {
  const head = input.byte();
  if (head < Head.string6) return String(head);
  if (head < Head.int13) return input.text(head - Head.string6);
  if (head < Head.string12) return String((((head << 8) | input.byte()) << 19) >> 19);
  if (head < Head.string32) return input.text(((head - Head.string12) << 8) | input.byte());
  if (head === Head.string32) return input.text(input.uint(4));
  input.require(head - Head.int16 < INTEGER_SIZES.length);
  const size = INTEGER_SIZES[head - Head.int16];
  return String(size === 8 ? input.int64() : input.int(size));
}

export function readListpack(blob: Buffer): Bytes[] {
  const input: InnerInput = new InnerInput(blob, "a listpack");
  input.require(input.uint(4) === blob.length);
  const count = input.uint(2);
  const items: Bytes[] = [];
  while (input.peek() !== END) {
    const start = input.at;
    items.push(readItem(input));
    const size = input.at - start;
    input.skip(backSize(size));
    input.require((blob[input.at - 1] & 0x7f) === (size & 0x7f));
  }
  input.require(input.at === blob.length - 1 && (count === items.length || count === UNKNOWN_COUNT));
  return items;
}

function headAndData(item: Bytes): Bytes {
  const integer = parseInt64(item);
  const { length } = item;
  if (integer === undefined) {
    if (length < 2 ** 6) return String.fromCharCode(Head.string6 | length) + item;
    if (length < 2 ** 12) return String.fromCharCode(Head.string12 | (length >> 8), length & 0xff) + item;
    return String.fromCharCode(Head.string32) + littleEndian(length, 4) + item;
  }
  const small = Number(integer);
  if (small >= 0 && small < Head.string6) return String.fromCharCode(small);
  if (fitsSigned(small, 13)) return String.fromCharCode(Head.int13 | ((small >> 8) & 0x1f), small & 0xff);
  const form = INTEGER_SIZES.findIndex((size) => fitsSigned(integer, 8 * size));
  return String.fromCharCode(Head.int16 + form) + littleEndian(integer, INTEGER_SIZES[form]);
}

function listpackItem(item: Bytes): Bytes {
  let encoded = headAndData(item);
  const size = encoded.length;
  for (let place = backSize(size) - 1, more = 0; place >= 0; place--, more = 0x80)
    encoded += String.fromCharCode(((size >> (7 * place)) & 0x7f) | more);
  return encoded;
}

export function listpackOf(items: readonly Bytes[]): Bytes {
  const body = items.map(listpackItem).join("");
  const count = littleEndian(Math.min(items.length, UNKNOWN_COUNT), 2);
  return littleEndian(body.length + EMPTY_LISTPACK_BYTES, 4) + count + body + String.fromCharCode(END);
}

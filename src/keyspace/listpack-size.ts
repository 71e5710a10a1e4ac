// The real server packs small values into listpacks, whose size decides what it trims and what OBJECT ENCODING says.
import type { Bytes } from "../base/bytes.js";
import { parseInteger } from "../protocol/args.js";

/** The header and the end mark. */
export const EMPTY_LISTPACK_BYTES = 7;

/** The signed widths that an integer can take beyond one byte, in bits, each with the bytes that it then fills. */
const INTEGER_WIDTHS = [
  [13, 3],
  [16, 4],
  [24, 5],
  [32, 6],
] as const;

export function packedIntegerSize(value: number): number {
  if (value >= 0 && value < 128) return 2;
  return INTEGER_WIDTHS.find(([bits]) => value >= -(2 ** (bits - 1)) && value < 2 ** (bits - 1))?.[1] ?? 10;
}

/** An item has a header, and ends with its own length in groups of seven bits. */
export function packedSize(item: Bytes): number {
  const integer = item.length <= 20 ? parseInteger(item) : undefined;
  if (integer !== undefined) return packedIntegerSize(integer);
  const length = item.length + (item.length < 64 ? 1 : item.length < 4096 ? 2 : 5);
  return length + Math.ceil((32 - Math.clz32(length)) / 7);
}

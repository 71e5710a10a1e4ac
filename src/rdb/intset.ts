// Integers of one size, in rising order:  size:4 count:4 integers...
import type { Bytes } from "../base/bytes.js";
import { InnerInput } from "./input.js";
import { fitsSigned, littleEndian } from "./output.js";

const SIZES = [2, 4, 8];

export function readIntset(blob: Buffer): Bytes[] {
  const input: InnerInput = new InnerInput(blob, "a set of integers");
  const size = input.uint(4);
  const count = input.uint(4);
  input.require(SIZES.includes(size) && input.at + size * count === blob.length);
  const integers = Array.from({ length: count }, () => (size === 8 ? input.int64() : input.int(size)));
  input.require(integers.every((integer, at) => at === 0 || integers[at - 1] < integer));
  return integers.map(String);
}

export function intsetOf(members: readonly Bytes[]): Bytes {
  const integers = members.map(BigInt);
  const size = SIZES.find((bytes) => integers.every((integer) => fitsSigned(integer, 8 * bytes))) as number;
  const body = integers.map((integer) => littleEndian(integer, size)).join("");
  return littleEndian(size, 4) + littleEndian(integers.length, 4) + body;
}

// Bytes seen as a row of bits, the highest of each byte first. Beyond the end, all are zero.

const byteAt = (position: number): number => Math.floor(position / 8);
const maskAt = (position: number): number => 0x80 >> (position % 8);

const ONES_IN_BYTE = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll("0", "").length);

export const bitAt = (bytes: Uint8Array, position: number): number =>
  Number(((bytes.at(byteAt(position)) ?? 0) & maskAt(position)) !== 0);

/** An unsigned integer of `width` bits. */
export function readBits(bytes: Uint8Array, position: number, width: number): bigint {
  let value = 0n;
  for (let at = position; at < position + width; at++) value = (value << 1n) | BigInt(bitAt(bytes, at));
  return value;
}

/** The lowest `width` bits of the value. The bytes must have room. */
export function writeBits(bytes: Uint8Array, position: number, width: number, value: bigint): void {
  for (let at = position + width - 1; at >= position; at--, value >>= 1n) {
    if (value & 1n) bytes[byteAt(at)] |= maskAt(at);
    else bytes[byteAt(at)] &= ~maskAt(at);
  }
}

/** `to` is excluded, here and below. */
export function countOnes(bytes: Uint8Array, from: number, to: number): number {
  let ones = 0;
  for (; from < to && from % 8 !== 0; from++) ones += bitAt(bytes, from);
  for (; from < to && to % 8 !== 0; to--) ones += bitAt(bytes, to - 1);
  for (let at = byteAt(from), end = byteAt(to); at < end; at++) ones += ONES_IN_BYTE[bytes[at]];
  return ones;
}

export function findBit(bytes: Uint8Array, bit: number, from: number, to: number): number | undefined {
  const byteWithout = bit ? 0x00 : 0xff;
  for (let position = from; position < to; position++) {
    if (position % 8 === 0) {
      let at = byteAt(position);
      for (const end = byteAt(to - 1); at < end && bytes[at] === byteWithout;) at++;
      position = at * 8;
    }
    if (bitAt(bytes, position) === bit) return position;
  }
  return undefined;
}

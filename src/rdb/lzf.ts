// LZF is a series of two kinds of item:
//
//     000LLLLL bytes...                L + 1 bytes, as they are
//     LLLDDDDD [LLLLLLLL] DDDDDDDD     L + 2 bytes again, from D + 1 bytes back. An L of 7 adds the second byte.
import { constants } from "node:buffer";
import { Malformed } from "./errors.js";

const LONGEST_LITERAL = 32;
const LONGEST_COPY = 264;
const FARTHEST_COPY = 8192;
const LONG_COPY = 7;
/** Three bytes can stand for the longest copy. */
const GREATEST_RATIO = LONGEST_COPY / 3;

export function decompress(packed: Buffer, length: number): Buffer {
  if (length > Math.min(packed.length * GREATEST_RATIO, constants.MAX_STRING_LENGTH))
    throw new Malformed("a compressed string claims an impossible length");
  const plain = Buffer.allocUnsafe(length);
  let [from, to] = [0, 0];
  while (from < packed.length && to < length) {
    const head = packed[from++];
    let count = head >> 5;
    if (count === 0) {
      for (const end = to + head + 1; to < end;) plain[to++] = packed[from++];
      continue;
    }
    if (count === LONG_COPY) count += packed[from++];
    const distance = (((head & 0x1f) << 8) | packed[from++]) + 1;
    if (distance > to) throw new Malformed("a compressed string refers to bytes before its start");
    for (const end = to + count + 2; to < end; to++) plain[to] = plain[to - distance];
  }
  if (from !== packed.length || to !== length) throw new Malformed("a compressed string has the wrong length");
  return plain;
}

interface Copy {
  readonly at: number;
  readonly distance: number;
  readonly length: number;
}

/** Many choices of copies are valid. These are the ones that the servers make, so that DUMP gives the same bytes. */
function* copiesIn(plain: Buffer): Iterable<Copy> {
  const lastSeen = new Map<number, number>();
  const see = (at: number): number => {
    const three = (plain[at] << 16) | (plain[at + 1] << 8) | plain[at + 2];
    const bucket = ((three >> 8) - 5 * three) & 0xffff;
    const earlier = lastSeen.get(bucket) ?? 0;
    lastSeen.set(bucket, at);
    return earlier;
  };
  for (let at = 0; at < plain.length - 2;) {
    const earlier = see(at);
    const room = Math.min(plain.length - at - 2, LONGEST_COPY);
    const longest = Math.max(room, room > 16 ? 19 : 3);
    let length = 0;
    if (earlier > 0 && at - earlier <= FARTHEST_COPY)
      while (length < longest && plain[earlier + length] === plain[at + length]) length++;
    if (length < 3) {
      at++;
      continue;
    }
    yield { at, distance: at - earlier, length };
    at += length;
    see(at - 2);
    see(at - 1);
  }
}

/** Gives nothing unless it saves a few bytes. */
export function compress(plain: Buffer): Buffer | undefined {
  const packed = Buffer.allocUnsafe(plain.length + Math.ceil(plain.length / LONGEST_LITERAL));
  let [from, to] = [0, 0];
  const putLiterals = (end: number): void => {
    while (from < end) {
      const count = Math.min(end - from, LONGEST_LITERAL);
      packed[to++] = count - 1;
      to += plain.copy(packed, to, from, (from += count));
    }
  };
  for (const { at, distance, length } of copiesIn(plain)) {
    putLiterals(at);
    packed[to++] = (Math.min(length - 2, LONG_COPY) << 5) | ((distance - 1) >> 8);
    if (length - 2 >= LONG_COPY) packed[to++] = length - 2 - LONG_COPY;
    packed[to++] = distance - 1;
    from += length;
  }
  // The servers decide before the last two bytes, and count one for the literals that may follow a copy.
  const last = Math.min(plain.length - from, 2);
  const isOpen = (plain.length - from - last) % LONGEST_LITERAL > 0;
  const sizeSoFar = to + literalsSize(plain.length - from - last) + (isOpen ? 0 : 1);
  putLiterals(plain.length);
  return sizeSoFar + 7 <= plain.length ? packed.subarray(0, to) : undefined;
}

const literalsSize = (count: number): number => count + Math.ceil(count / LONGEST_LITERAL);

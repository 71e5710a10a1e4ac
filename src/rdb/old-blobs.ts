// What listpacks have replaced. These are only read.
import type { Bytes } from "../base/bytes.js";
import { InnerInput } from "./input.js";

const END = 0xff;
/** In place of a size of one byte: four bytes follow. */
const LONG_SIZE = 0xfe;
const UNKNOWN_COUNT = 0xffff;
const INTEGER_SIZES: Partial<Record<number, number>> = { 0xfe: 1, 0xc0: 2, 0xf0: 3, 0xd0: 4, 0xe0: 8 };
/** The heads from here on are themselves the integers 0 to 12. */
const ZERO = 0xf1;

function readSize(input: InnerInput): number {
  const first = input.byte();
  return first === LONG_SIZE ? input.uint(4) : first;
}

function readZiplistItem(input: InnerInput): Bytes {
  // A string's length is spelled as in the file around it.
  if (input.peek() <= 0x80) return input.text(input.length());
  const head = input.byte();
  const size = INTEGER_SIZES[head];
  if (size) return String(size === 8 ? input.int64() : input.int(size));
  input.require(head >= ZERO && head < END);
  return String(head - ZERO);
}

/** Up to Redis 6.2:  size:4 last:4 count:2 { previous-size head data } 0xff */
export function readZiplist(blob: Buffer): Bytes[] {
  const input: InnerInput = new InnerInput(blob, "a ziplist");
  input.require(input.uint(4) === blob.length);
  input.skip(4);
  const count = input.uint(2);
  const items: Bytes[] = [];
  for (let previous = input.at; input.peek() !== END;) {
    const start = input.at;
    input.require(readSize(input) === start - previous);
    items.push(readZiplistItem(input));
    previous = start;
  }
  input.require(input.at === blob.length - 1 && (count === items.length || count === UNKNOWN_COUNT));
  return items;
}

/** Up to Redis 2.4:  count:1 { size name size spare:1 value spare... } 0xff */
export function readZipmap(blob: Buffer): Bytes[] {
  const input = new InnerInput(blob, "a zipmap");
  input.skip(1);
  const pairs: Bytes[] = [];
  while (input.peek() !== END) {
    pairs.push(input.text(readSize(input)));
    const size = readSize(input);
    const spare = input.byte();
    pairs.push(input.text(size));
    input.skip(spare);
  }
  return pairs;
}

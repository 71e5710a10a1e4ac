// A list of byte strings held as one string, in the form that every protocol version sends: "*2\r\n$1\r\na\r\n$0\r\n\r\n".
// An item is named by its offset, which is that of its `$`.
import type { Bytes } from "./bytes.js";

export type PackedList = Bytes;

const [CR, ZERO] = Buffer.from("\r0");
const CRLF = "\r\n";

// `join` gives one flat string, where `+` would leave a tree of the parts behind.
const BULK_HEADERS = Array.from({ length: 256 }, (_, length) => ["$", length, CRLF].join(""));

export const bulkHeader = ({ length }: Bytes): Bytes =>
  length < BULK_HEADERS.length ? BULK_HEADERS[length] : `$${length}\r\n`;

/** Packs the items that start at `from`. */
export function pack(items: readonly Bytes[], from = 0): PackedList {
  const parts = Array<Bytes>(1 + 3 * (items.length - from));
  parts[0] = `*${items.length - from}\r\n`;
  for (let at = from, part = 1; at < items.length; at++) {
    parts[part++] = bulkHeader(items[at]);
    parts[part++] = items[at];
    parts[part++] = CRLF;
  }
  return parts.join("");
}

export function unpack(list: PackedList): Bytes[] {
  const items: Bytes[] = [];
  for (let at = firstOf(list); at < list.length; at = after(list, at)) items.push(itemAt(list, at));
  return items;
}

export const countOf = (list: PackedList): number => numberAt(list, 0);

export function itemAt(list: PackedList, at: number): Bytes {
  const length = numberAt(list, at);
  const start = at + headerSize(length);
  return list.slice(start, start + length);
}

export const withItemAt = (list: PackedList, at: number, item: Bytes): PackedList =>
  [list.slice(0, at), bulkHeader(item), item, list.slice(after(list, at) - CRLF.length)].join("");

// Those that follow are for a list of names and values in turn.

export const withPair = (list: PackedList, name: Bytes, value: Bytes): PackedList =>
  [
    `*${countOf(list) + 2}\r\n`,
    list.slice(firstOf(list)),
    bulkHeader(name),
    name,
    CRLF,
    bulkHeader(value),
    value,
    CRLF,
  ].join("");

/** `at` is what `findValue` gave for the name. */
export const withoutPair = (list: PackedList, name: Bytes, at: number): PackedList =>
  [`*${countOf(list) - 2}\r\n`, list.slice(firstOf(list), at - sizeOf(name.length)), list.slice(after(list, at))].join(
    "",
  );

export function nthName(list: PackedList, nth: number): Bytes {
  let at = firstOf(list);
  for (let left = 2 * nth; left > 0; left--) at = after(list, at);
  return itemAt(list, at);
}

/** The offset of this name's value, or -1. */
export function findValue(list: PackedList, name: Bytes): number {
  for (let at = firstOf(list); at < list.length;) {
    const length = numberAt(list, at);
    const value = at + sizeOf(length);
    if (length === name.length && hasAt(list, name, value - CRLF.length - length)) return value;
    at = after(list, value);
  }
  return -1;
}

/** Whether the two have the same names, in the same order. */
export function haveSameNames(a: PackedList, b: PackedList): boolean {
  let inB = firstOf(b);
  for (let inA = firstOf(a); inA < a.length; inA = after(a, inA), inB = after(b, inB)) {
    for (const value = after(a, inA); inA < value; inA++, inB++)
      if (a.charCodeAt(inA) !== b.charCodeAt(inB)) return false;
  }
  return inB === b.length;
}

/** As `startsWith`, which takes longer to begin than this does for a name. */
function hasAt(list: PackedList, name: Bytes, start: number): boolean {
  for (let at = 0; at < name.length; at++) if (list.charCodeAt(start + at) !== name.charCodeAt(at)) return false;
  return true;
}

function numberAt(list: PackedList, at: number): number {
  let number = 0;
  for (let byte; (byte = list.charCodeAt(++at)) !== CR;) number = 10 * number + byte - ZERO;
  return number;
}

const headerSize = (number: number): number =>
  3 + (number < 10 ? 1 : number < 100 ? 2 : number < 1000 ? 3 : number < 10_000 ? 4 : String(number).length);

const sizeOf = (length: number): number => headerSize(length) + length + CRLF.length;

const firstOf = (list: PackedList): number => headerSize(countOf(list));

const after = (list: PackedList, at: number): number => at + sizeOf(numberAt(list, at));

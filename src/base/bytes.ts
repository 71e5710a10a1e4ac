import { isUtf8 } from "node:buffer";

/**
 * Raw bytes, one to a character (latin1). They work as Map keys and sort bytewise with `<`.
 * ASCII literals are valid as they are; decoded text is not, and the compiler keeps the two apart.
 */
export type Bytes = string & { readonly encoding?: "latin1" };

/** Ordinary JavaScript text. */
export type Unicode = string & { readonly encoding?: "utf16" };

const NON_ASCII = /[^\0-\x7f]/;

export const isAscii = (text: string): boolean => !NON_ASCII.test(text);

export const toBuffer = (bytes: Bytes): Buffer => Buffer.from(bytes, "latin1");

export const encodeUtf8 = (text: Unicode): Bytes =>
  isAscii(text) ? (text as string) : Buffer.from(text).toString("latin1");

export const decodeUtf8 = (bytes: Bytes): Unicode => (isAscii(bytes) ? (bytes as string) : toBuffer(bytes).toString());

export const isValidUtf8 = (bytes: Bytes): boolean => isAscii(bytes) || isUtf8(toBuffer(bytes));

export const upperAscii = (bytes: Bytes): Bytes =>
  isAscii(bytes) ? bytes.toUpperCase() : bytes.replace(/[a-z]+/g, (run) => run.toUpperCase());

export const lowerAscii = (bytes: Bytes): Bytes =>
  isAscii(bytes) ? bytes.toLowerCase() : bytes.replace(/[A-Z]+/g, (run) => run.toLowerCase());

export const compareBytes = (a: Bytes, b: Bytes): number => (a < b ? -1 : a > b ? 1 : 0);

/** V8 copies shorter slices; longer ones point into their parent. */
const SHORTEST_SHARED_SLICE = 13;

/** A copy that does not keep alive the string it was sliced from. Call it before storing a slice. */
export const detach = (bytes: Bytes): Bytes =>
  bytes.length < SHORTEST_SHARED_SLICE ? bytes : toBuffer(bytes).toString("latin1");

const isSpace = (byte: number): boolean => byte === 0x20 || (byte >= 0x09 && byte <= 0x0d);

/** `trim` would also take the byte A0, which can be part of a UTF-8 character. */
export function trimAscii(text: Bytes): Bytes {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (start < end && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

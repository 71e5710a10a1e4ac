import { isUtf8 } from "node:buffer";

/**
 * Raw bytes, one to a character (latin1). They work as Map keys and sort bytewise with `<`.
 * ASCII literals are valid as they are; decoded text is not, and the compiler keeps the two apart.
 */
export type Bytes = string & { readonly encoding?: "latin1" };

/** Ordinary JavaScript text. */
export type Unicode = string & { readonly encoding?: "utf16" };

const NON_ASCII = /[^\0-\x7f]/;

/** Up to this length a loop has finished before a regular expression has begun. */
const SHORT = 16;

/** Whether a short text is ASCII and has no byte from `low` to `high`. False for any longer one. */
function isShortAndAvoids(text: string, low: number, high: number): boolean {
  if (text.length > SHORT) return false;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 0x7f || (code >= low && code <= high)) return false;
  }
  return true;
}

export const isAscii = (text: string): boolean => isShortAndAvoids(text, 0x80, 0x80) || !NON_ASCII.test(text);

export const toBuffer = (bytes: Bytes): Buffer => Buffer.from(bytes, "latin1");

export const encodeUtf8 = (text: Unicode): Bytes =>
  isAscii(text) ? (text as string) : Buffer.from(text).toString("latin1");

export const decodeUtf8 = (bytes: Bytes): Unicode => (isAscii(bytes) ? (bytes as string) : toBuffer(bytes).toString());

export const isValidUtf8 = (bytes: Bytes): boolean => isAscii(bytes) || isUtf8(toBuffer(bytes));

/** A first byte of UTF-8 with as many others as it announces. That admits surrogates and overlong forms too. */
export const UTF8_SEQUENCES = /[\xc0-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf7][\x80-\xbf]{3}/g;

export const looksLikeUtf8 = (bytes: Bytes): boolean =>
  isValidUtf8(bytes) || isAscii(bytes.replace(UTF8_SEQUENCES, ""));

export function upperAscii(bytes: Bytes): Bytes {
  if (isShortAndAvoids(bytes, 0x61, 0x7a)) return bytes;
  return isAscii(bytes) ? bytes.toUpperCase() : bytes.replace(/[a-z]+/g, (run) => run.toUpperCase());
}

export function lowerAscii(bytes: Bytes): Bytes {
  if (isShortAndAvoids(bytes, 0x41, 0x5a)) return bytes;
  return isAscii(bytes) ? bytes.toLowerCase() : bytes.replace(/[A-Z]+/g, (run) => run.toLowerCase());
}

/** For asking whether a byte is one of some, which `includes` takes much longer to say. */
export class ByteSet {
  private readonly members = new Uint8Array(256);

  constructor(bytes: Bytes) {
    for (let at = 0; at < bytes.length; at++) this.members[bytes.charCodeAt(at)] = 1;
  }

  /** False beyond the end of the text. */
  hasAt(text: Bytes, at: number): boolean {
    return at < text.length && this.members[text.charCodeAt(at)] === 1;
  }
}

export const compareBytes = (a: Bytes, b: Bytes): number => (a < b ? -1 : a > b ? 1 : 0);

/** Whether a slice of this length points into the string that it was cut from. V8 copies shorter ones. */
const isShared = ({ length }: Bytes): boolean => length >= 13;

/** A copy that does not keep alive the string it was sliced from. Call it before storing a slice. */
export const detach = (bytes: Bytes): Bytes => (isShared(bytes) ? [bytes[0], bytes.slice(1)].join("") : bytes);

const isSpace = (byte: number): boolean => byte === 0x20 || (byte >= 0x09 && byte <= 0x0d);

/** `trim` would also take the byte A0, which can be part of a UTF-8 character. */
export function trimAscii(text: Bytes): Bytes {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (start < end && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

/** What is left of a text that a real server treats as a C string. */
export function upToNul(text: Bytes): Bytes {
  const end = text.indexOf("\0");
  return end === -1 ? text : text.slice(0, end);
}

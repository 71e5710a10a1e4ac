// Between the server's bytes and the values that a test passes and expects.
import { type Bytes, decodeUtf8, encodeUtf8, isValidUtf8, toBuffer, upperAscii } from "../base/bytes.js";
import { unpack } from "../base/packed-list.js";
import { isError, isList, isTagged, type Reply } from "../protocol/reply.js";
import type * as Api from "./api.js";

export function toBytes(value: Api.Argument): Bytes {
  if (ArrayBuffer.isView(value))
    return Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString("latin1");
  if (typeof value === "string" || typeof value === "number" || typeof value === "bigint")
    return encodeUtf8(String(value));
  throw new TypeError(`an argument must be a string, number, Buffer or typed array, not ${kindOf(value)}`);
}

const kindOf = (value: unknown): string => (value === null ? "null" : Array.isArray(value) ? "array" : typeof value);

/** For callers without type checks, whose misspelt option would otherwise be passed over. */
export function checkOptions(what: string, options: unknown, names?: readonly string[]): void {
  if (kindOf(options) !== "object") throw new TypeError(`${what} must be an object, not ${kindOf(options)}`);
  const unknown = names && Object.keys(options as object).find((name) => !names.includes(name));
  if (unknown) throw new TypeError(`${what} can have ${names.join(", ")}, but not ${unknown}`);
}

export const fromBytes = (bytes: Bytes): string | Buffer => (isValidUtf8(bytes) ? decodeUtf8(bytes) : toBuffer(bytes));

function fromReply(reply: Reply): Api.Reply {
  if (typeof reply === "string") return fromBytes(reply);
  if (typeof reply === "boolean") return Number(reply);
  if (typeof reply === "bigint") return Number.isSafeInteger(Number(reply)) ? Number(reply) : reply;
  if (isList(reply)) return reply.map(fromReply);
  if (!isTagged(reply)) return reply;
  if (isError(reply)) return new Error(decodeUtf8(reply.text));
  if (reply.kind === "packed") return unpack(reply.list).map(fromBytes);
  return "items" in reply ? reply.items.map(fromReply) : "text" in reply ? fromBytes(reply.text) : null;
}

/** Throws an error reply. */
export function resultOf(reply: Reply): Api.Reply {
  const result = fromReply(reply);
  if (result instanceof Error) throw result;
  return result;
}

export const nameOf = (argv: readonly Bytes[]): Bytes => upperAscii(argv[0]);

export const clip = (bytes: Bytes, longest: number): Bytes =>
  // Cutting before a continuation byte would split a character.
  bytes.length > longest ? `${bytes.slice(0, longest).replace(/[\xc0-\xff][\x80-\xbf]{0,3}$/, "")}...` : bytes;

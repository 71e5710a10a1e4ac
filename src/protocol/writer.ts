import type { Bytes } from "../base/bytes.js";
import { bulkHeader } from "../base/packed-list.js";
import { isList, OK, type ProtocolVersion, type Reply, type TaggedReply } from "./reply.js";
import { fitsInOneResult } from "../base/heap-space.js";
import { replyTooLarge } from "./errors.js";

const MANY_ITEMS = 4096;

const ARRAY_HEADERS = Array.from({ length: 64 }, (_, length) => `*${length}\r\n`);

const arrayHeader = ({ length }: readonly Reply[]): Bytes =>
  length < ARRAY_HEADERS.length ? ARRAY_HEADERS[length] : `*${length}\r\n`;

const bulk = (bytes: Bytes): Bytes => `${bulkHeader(bytes)}${bytes}\r\n`;

/** Status and error lines quote users' text, which must not be able to end the line. */
const line = (type: string, text: Bytes): Bytes => `${type}${text.replace(/[\r\n]/g, " ")}\r\n`;

export function encodeReply(reply: Reply, protocol: ProtocolVersion): Bytes {
  if (typeof reply === "string") return bulk(reply);
  if (reply === 0 || reply === 1) return reply === 0 ? ":0\r\n" : ":1\r\n";
  if (typeof reply === "number" || typeof reply === "bigint") return `:${reply}\r\n`;
  if (reply === null) return protocol === 3 ? "_\r\n" : "$-1\r\n";
  if (typeof reply === "boolean") return protocol === 3 ? `#${reply ? "t" : "f"}\r\n` : `:${Number(reply)}\r\n`;
  return isList(reply) ? encodeItems(arrayHeader(reply), reply, protocol) : encodeTagged(reply, protocol);
}

/** A command as a client sends it. */
export const encodeCommand = (argv: readonly Bytes[]): Bytes => `*${argv.length}\r\n${argv.map(bulk).join("")}`;

/** The links between the parts of a string take more room than short parts do, so many items are copied together. */
function encodeMany(header: Bytes, items: readonly Reply[], protocol: ProtocolVersion): Bytes {
  let encoded = header;
  for (let at = 0; at < items.length; at += MANY_ITEMS) {
    const parts = items.slice(at, at + MANY_ITEMS).map((item) => encodeReply(item, protocol));
    if (!fitsInOneResult(parts.reduce((bytes, part) => bytes + part.length, encoded.length))) throw replyTooLarge();
    encoded += parts.join("");
  }
  return encoded;
}

function encodeItems(header: Bytes, items: readonly Reply[], protocol: ProtocolVersion): Bytes {
  if (items.length > MANY_ITEMS) return encodeMany(header, items, protocol);
  let encoded = header;
  // Adding to a long string only links the parts, where joining short ones would copy them.
  for (const item of items)
    encoded =
      typeof item === "string" ? encoded + bulkHeader(item) + item + "\r\n" : encoded + encodeReply(item, protocol);
  if (items.length > 1 && !fitsInOneResult(encoded.length)) throw replyTooLarge();
  return encoded;
}

function encodeTagged(reply: TaggedReply, protocol: ProtocolVersion): Bytes {
  const resp3 = protocol === 3;
  switch (reply.kind) {
    case "status":
      return reply === OK ? "+OK\r\n" : line("+", reply.text);
    case "error":
      return line("-", reply.text);
    case "double":
      return resp3 ? `,${reply.text}\r\n` : bulk(reply.text);
    case "big-number":
      return resp3 ? line("(", reply.text) : bulk(reply.text);
    case "verbatim":
      return resp3 ? `=${reply.text.length + 4}\r\ntxt:${reply.text}\r\n` : bulk(reply.text);
    case "packed":
      return reply.list;
    case "null-array":
      return resp3 ? "_\r\n" : "*-1\r\n";
    case "map":
      return encodeItems(resp3 ? `%${reply.items.length / 2}\r\n` : arrayHeader(reply.items), reply.items, protocol);
    case "set":
      return encodeItems(`${resp3 ? "~" : "*"}${reply.items.length}\r\n`, reply.items, protocol);
    case "push":
      return encodeItems(`${resp3 ? ">" : "*"}${reply.items.length}\r\n`, reply.items, protocol);
    case "sequence":
      return encodeItems("", reply.items, protocol);
  }
}

const BYTES_AROUND_AN_ITEM = 8;

/** About as long as its encoding, and found without making that. */
export function weightOf(reply: Reply): number {
  if (typeof reply === "string") return reply.length + BYTES_AROUND_AN_ITEM;
  if (typeof reply !== "object" || reply === null) return BYTES_AROUND_AN_ITEM;
  if (isList(reply)) return reply.reduce((sum: number, item) => sum + weightOf(item), BYTES_AROUND_AN_ITEM);
  return weightOf("items" in reply ? reply.items : "text" in reply ? reply.text : "list" in reply ? reply.list : null);
}

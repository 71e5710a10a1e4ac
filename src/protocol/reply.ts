import type { Bytes } from "../base/bytes.js";
import type { PackedList } from "../base/packed-list.js";

export type ProtocolVersion = 2 | 3;

/** A string is a bulk string, a number or bigint an integer, and null a nil. The writer adapts the rest to RESP2. */
export type Reply = Bytes | number | bigint | boolean | null | readonly Reply[] | TaggedReply;

export type TaggedReply =
  | { readonly kind: "status" | "error" | "double" | "verbatim" | "big-number"; readonly text: Bytes }
  /** A map's items alternate between name and value. A sequence is several replies to one command. */
  | { readonly kind: "map" | "set" | "push" | "sequence"; readonly items: readonly Reply[] }
  | { readonly kind: "packed"; readonly list: PackedList }
  | { readonly kind: "null-array" };

export const status = (text: Bytes): TaggedReply => ({ kind: "status", text });
export const errorReply = (text: Bytes): TaggedReply => ({ kind: "error", text });
export const double = (text: Bytes): TaggedReply => ({ kind: "double", text });
export const verbatim = (text: Bytes): TaggedReply => ({ kind: "verbatim", text });
export const map = (items: readonly Reply[]): TaggedReply => ({ kind: "map", items });
/** A map whose names are ours, never a user's. */
export const mapOf = (fields: Readonly<Record<string, Reply>>): TaggedReply => map(Object.entries(fields).flat());
export const set = (items: readonly Reply[]): TaggedReply => ({ kind: "set", items });
export const push = (items: readonly Reply[]): TaggedReply => ({ kind: "push", items });
export const packed = (list: PackedList): TaggedReply => ({ kind: "packed", list });
export const sequence = (items: readonly Reply[]): TaggedReply => ({ kind: "sequence", items });

export const OK = status("OK");
export const NULL_ARRAY: TaggedReply = { kind: "null-array" };

export const isList = (reply: Reply): reply is readonly Reply[] => Array.isArray(reply);

export const isTagged = (reply: Reply): reply is TaggedReply =>
  typeof reply === "object" && reply !== null && !isList(reply);

export const isPushed = (reply: Reply): boolean =>
  isTagged(reply) && (reply.kind === "push" || (reply.kind === "sequence" && reply.items.every(isPushed)));

export const isError = (reply: Reply): reply is { readonly kind: "error"; readonly text: Bytes } =>
  isTagged(reply) && reply.kind === "error";

// Commands and replies as JSON, the way a recording holds them.
import { isUtf8 } from "node:buffer";
import { type Bytes, encodeUtf8, toBuffer } from "../base/bytes.js";
import { inGroups } from "../base/groups.js";

/** A bulk string: text if it is valid UTF-8. */
export type Text = string | { readonly base64: string };

/** Any other reply goes by the first byte of its RESP type: `{"+": "OK"}`, `{"%": ["name", "value"]}`. */
export type Noted = Text | number | null | readonly Noted[] | { readonly [type: string]: Noted };

export const noteBuffer = (bytes: Buffer): Text =>
  isUtf8(bytes) ? bytes.toString() : { base64: bytes.toString("base64") };

export const noteCommand = (argv: readonly Bytes[]): Text[] => argv.map((arg) => noteBuffer(toBuffer(arg)));

export const bytesOf = (text: Text): Bytes =>
  typeof text === "string" ? encodeUtf8(text) : Buffer.from(text.base64, "base64").toString("latin1");

export const isArray = (reply: Noted | undefined): reply is readonly Noted[] => Array.isArray(reply);

/** What a reply of this type holds; nothing if it is of another. */
export const inside = (type: string, reply: Noted | undefined): Noted | undefined =>
  typeof reply === "object" && reply !== null && !isArray(reply) ? (reply as Record<string, Noted>)[type] : undefined;

/** A bulk string, a status or a number, as bytes. Anything else is empty. */
export function textOf(reply: Noted): Bytes {
  const plain = inside("+", reply) ?? reply;
  if (typeof plain === "number") return String(plain);
  return typeof plain === "string" || inside("base64", plain) !== undefined ? bytesOf(plain as Text) : "";
}

export function errorIn(reply: Noted | undefined): string | undefined {
  const error = inside("-", reply);
  return error === undefined || typeof error === "string" ? error : JSON.stringify(error);
}

/** The items of an array, a map, a set or a push. */
export const itemsOf = (reply: Noted | undefined): readonly Noted[] | undefined =>
  [reply, inside("%", reply), inside("~", reply), inside(">", reply)].find(isArray);

export { inGroups };

/** The value after a name, in a map or a list of pairs. */
export const valueIn = (pairs: Noted | undefined, name: string): Noted | undefined =>
  inGroups(itemsOf(pairs) ?? [], 2).find(([key]) => (inside("+", key) ?? key) === name)?.[1];

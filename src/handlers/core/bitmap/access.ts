// From a command's arguments to the bytes that hold its bits.
import type { Bytes } from "../../../base/bytes.js";
import type { CommandContext } from "../../../execution/handler.js";
import { bufferOf, type StringValue } from "../../../keyspace/string.js";
import { parseInteger } from "../../../protocol/args.js";
import { refusal } from "../../../protocol/errors.js";
import { checkPadding } from "../room.js";
import { readBits } from "./bits.js";

/** Given a width, `#3` is the place of the fourth field of that width. */
export function parseOffset({ keyspace }: CommandContext, text: Bytes, width?: number): number {
  const offset = width && text.startsWith("#") ? (parseInteger(text.slice(1)) ?? -1) * width : parseInteger(text);
  if (offset !== undefined && offset >= 0 && offset < 8 * keyspace.settings["proto-max-bulk-len"]) return offset;
  throw refusal("bit offset is not an integer or out of range");
}

/** Looks only at the bytes concerned, however long the string is. */
export function fieldOf(string: StringValue, offset: number, width: number): bigint {
  const bytes = bufferOf(string, Math.floor(offset / 8), Math.ceil((offset + width) / 8));
  return readBits(bytes, offset % 8, width);
}

/** The key's bytes, with room for so many bits. */
export function makeRoom({ db }: CommandContext, key: Bytes, bits: number): { bytes: Buffer; hasGrown: boolean } {
  const length = Math.ceil(bits / 8);
  const oldLength = db.getString(key)?.length ?? 0;
  checkPadding(oldLength, length);
  return { bytes: db.getEditable(key, length).buffer, hasGrown: oldLength < length };
}

import type { Bytes } from "../base/bytes.js";
import { CommandError } from "../protocol/errors.js";
import type { Call } from "./command-table.js";

export const SLOT_COUNT = 16384;

/** CRC-16/XMODEM. */
function crc16(bytes: Bytes): number {
  let crc = 0;
  for (let at = 0; at < bytes.length; at++) {
    crc ^= bytes.charCodeAt(at) << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc;
}

/** Only the text between the first `{` and the next `}` counts, if there is any. */
export function slotOf(key: Bytes): number {
  const open = key.indexOf("{");
  const close = open < 0 ? -1 : key.indexOf("}", open);
  return crc16(close > open + 1 ? key.slice(open + 1, close) : key) % SLOT_COUNT;
}

export function requireOneSlot(calls: readonly Call[]): void {
  const keys = calls.flatMap(({ command, argv }) => command.keysIn(argv));
  if (keys.length > 1 && new Set(keys.map(slotOf)).size > 1)
    throw new CommandError("keys in several slots", {}, "CROSSSLOT Keys in request don't hash to the same slot");
}

import type { Bytes } from "../base/bytes.js";
import { CommandError } from "../protocol/errors.js";
import { hashTagOf } from "../protocol/hash-tag.js";
import type { Call } from "./session.js";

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

export const slotOf = (key: Bytes): number => crc16(hashTagOf(key) ?? key) % SLOT_COUNT;

export function requireOneSlot(calls: readonly Call[]): void {
  const keys = calls.flatMap(({ command, argv }) => command.keysIn(argv));
  if (keys.length > 1 && new Set(keys.map(slotOf)).size > 1)
    throw new CommandError("keys in several slots", {}, "CROSSSLOT Keys in request don't hash to the same slot");
}

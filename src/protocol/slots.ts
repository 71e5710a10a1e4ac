import type { Bytes } from "../base/bytes.js";
import { lazy } from "../base/lazy.js";
import { hashTagOf } from "./hash-tag.js";

export const SLOT_COUNT = 16384;

/** CRC-16/XMODEM of each byte. */
const crcTable = lazy(() =>
  Uint16Array.from({ length: 256 }, (_, byte) => {
    let crc = byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0);
    return crc;
  }),
);

export function slotOf(key: Bytes): number {
  const [hashed, table] = [hashTagOf(key) ?? key, crcTable()];
  let crc = 0;
  for (let at = 0; at < hashed.length; at++) crc = ((crc << 8) & 0xffff) ^ table[(crc >> 8) ^ hashed.charCodeAt(at)];
  return crc % SLOT_COUNT;
}

/** The one slot in which all keys that match a glob lie, if its hash tag has no wildcard in or before it. */
export function slotOfPattern(pattern: Bytes): number | undefined {
  const fixed = pattern.split(/[*?[\\]/)[0];
  return fixed === pattern || hashTagOf(fixed) !== undefined ? slotOf(fixed) : undefined;
}

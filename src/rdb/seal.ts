// What DUMP gives and RESTORE takes:  body version:2 checksum:8
import { type Bytes, toBuffer } from "../base/bytes.js";
import { CHECKSUM_BYTES, crc64 } from "./crc64.js";
import { isKnownVersion, LATEST_VERSION, type Lineage } from "./format.js";
import { Input } from "./input.js";
import { littleEndian, type Output } from "./output.js";

const VERSION_BYTES = 2;

export function seal(body: Output, version: number): Bytes {
  const covered = body.raw(littleEndian(version, VERSION_BYTES)).toBytes();
  return covered + littleEndian(crc64(toBuffer(covered)), CHECKSUM_BYTES);
}

/** The body, unless a server of this lineage would find the version or the checksum wrong. */
export function unseal(payload: Bytes, lineage: Lineage): Input | undefined {
  const bytes = toBuffer(payload);
  const checksumAt = bytes.length - CHECKSUM_BYTES;
  const versionAt = checksumAt - VERSION_BYTES;
  if (versionAt < 0 || !isKnownVersion(lineage, bytes.readUInt16LE(versionAt))) return undefined;
  const checksum = bytes.readBigUInt64LE(checksumAt);
  const isIntact = (lineage === "redis" && checksum === 0n) || checksum === crc64(bytes.subarray(0, checksumAt));
  return isIntact ? new Input(bytes.subarray(0, versionAt)) : undefined;
}

/** For a payload that comes straight from its server. A later version only adds types, so most of it can be read. */
export function unsealUnchecked(payload: Buffer): { body: Input; lineage: Lineage } {
  const body = payload.subarray(0, -(VERSION_BYTES + CHECKSUM_BYTES));
  const version = new Input(payload.subarray(body.length)).uint(VERSION_BYTES);
  return { body: new Input(body), lineage: version >= LATEST_VERSION.valkey ? "valkey" : "redis" };
}

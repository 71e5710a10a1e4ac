// CRC-64/REDIS: the Jones polynomial, reflected, starting from zero. It is computed in 32-bit halves, which
// JavaScript keeps in registers, since every byte of a file passes through here.
const POLYNOMIAL = 0x95ac9329ac4bc9b5n;

export const CHECKSUM_BYTES = 8;

const LOW = new Int32Array(256);
const HIGH = new Int32Array(256);
for (let byte = 0; byte < 256; byte++) {
  let crc = BigInt(byte);
  for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ (crc & 1n ? POLYNOMIAL : 0n);
  LOW[byte] = Number(crc & 0xffffffffn);
  HIGH[byte] = Number(crc >> 32n);
}

/** `before` is the checksum of all that came before these bytes. */
export function crc64(bytes: Buffer, before = 0n): bigint {
  let low = Number(before & 0xffffffffn) | 0;
  let high = Number(before >> 32n) | 0;
  for (let at = 0; at < bytes.length; at++) {
    const row = (low ^ bytes[at]) & 0xff;
    low = ((low >>> 8) | (high << 24)) ^ LOW[row];
    high = (high >>> 8) ^ HIGH[row];
  }
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}

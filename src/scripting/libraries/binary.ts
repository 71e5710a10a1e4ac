// Numbers as big-endian bytes, for cmsgpack and struct.
import { type Bytes, toBuffer } from "../../base/bytes.js";

/** The lowest bytes of the integer in two's complement. */
export function packInteger(value: bigint, size: number): Bytes {
  let bytes = "";
  for (let at = size - 1; at >= 0; at--) bytes += String.fromCharCode(Number((value >> BigInt(8 * at)) & 0xffn));
  return bytes;
}

export function unpackInteger(bytes: Bytes, signed: boolean): number {
  const value = BigInt(`0x0${toBuffer(bytes.slice(-8)).toString("hex")}`);
  return Number(signed ? BigInt.asIntN(8 * bytes.length, value) : value);
}

export function packFloat(value: number, size: number): Bytes {
  const buffer = Buffer.alloc(size);
  if (size === 4) buffer.writeFloatBE(value);
  else buffer.writeDoubleBE(value);
  return buffer.toString("latin1");
}

export const unpackFloat = (bytes: Bytes): number =>
  bytes.length === 4 ? toBuffer(bytes).readFloatBE() : toBuffer(bytes).readDoubleBE();

import { type Bytes, toBuffer } from "../base/bytes.js";
import { parseInteger } from "../protocol/args.js";
import { Prefix } from "./format.js";
import { compress } from "./lzf.js";

const LONGEST_UNCOMPRESSED = 20;

/** The lowest `size` bytes of an integer, little-endian. */
export function littleEndian(value: number | bigint, size: number): Bytes {
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)));
  return bytes.toString("latin1", 0, size);
}

export const bigEndian = (value: number | bigint, size: number): Bytes =>
  toBuffer(littleEndian(value, size)).reverse().toString("latin1");

export const fitsSigned = (value: number | bigint, bits: number): boolean =>
  value >= -(2 ** (bits - 1)) && value < 2 ** (bits - 1);

/** Writes what `Input` reads, in the form that the servers choose. */
export class Output {
  private readonly parts: Bytes[] = [];

  raw(bytes: Bytes): this {
    this.parts.push(bytes);
    return this;
  }

  byte(value: number): this {
    return this.raw(String.fromCharCode(value));
  }

  double(value: number): this {
    const bytes = Buffer.allocUnsafe(8);
    bytes.writeDoubleLE(value);
    return this.raw(bytes.toString("latin1"));
  }

  time(unixMs: number): this {
    return this.raw(littleEndian(unixMs, 8));
  }

  length(value: number | bigint): this {
    if (value < 2 ** 6) return this.byte(Number(value));
    if (value < 2 ** 14) return this.byte(Prefix.length14 | (Number(value) >> 8)).byte(Number(value) & 0xff);
    if (value < 2 ** 32) return this.byte(Prefix.length32).raw(bigEndian(value, 4));
    return this.byte(Prefix.length64).raw(bigEndian(value, 8));
  }

  string(bytes: Bytes): this {
    const integer = parseInteger(bytes);
    if (integer !== undefined && fitsSigned(integer, 32)) {
      const form = [8, 16, 32].findIndex((bits) => fitsSigned(integer, bits));
      return this.byte(Prefix.int8 + form).raw(littleEndian(integer, 1 << form));
    }
    const packed = bytes.length > LONGEST_UNCOMPRESSED ? compress(toBuffer(bytes)) : undefined;
    if (!packed) return this.length(bytes.length).raw(bytes);
    return this.byte(Prefix.compressed).length(packed.length).length(bytes.length).raw(packed.toString("latin1"));
  }

  /** A count, and then the items. */
  list<T>(items: readonly T[], write: (item: T) => void): this {
    this.length(items.length);
    for (const item of items) write(item);
    return this;
  }

  toBytes(): Bytes {
    return this.parts.join("");
  }
}

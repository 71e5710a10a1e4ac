import { constants } from "node:buffer";
import type { Bytes } from "../base/bytes.js";
import { Malformed, Truncated } from "./errors.js";
import { Prefix } from "./format.js";
import { decompress } from "./lzf.js";

/** Reads the lengths, strings and numbers of which the format is made. Nothing is allocated for bytes that are not there. */
export class Input {
  at = 0;

  constructor(readonly bytes: Buffer) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  /** Passes over some bytes, and gives the offset of the first. */
  skip(count: number): number {
    if (count > this.bytes.length - this.at) this.runOut();
    return (this.at += count) - count;
  }

  peek(): number {
    return this.done ? this.runOut() : this.bytes[this.at];
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  raw(count: number): Buffer {
    return this.bytes.subarray(this.skip(count), this.at);
  }

  text(count: number): Bytes {
    if (count > constants.MAX_STRING_LENGTH) throw new Malformed("a string claims an impossible length");
    return this.bytes.toString("latin1", this.skip(count), this.at);
  }

  /** Of up to six bytes, little-endian like all that follow. */
  int(size: number): number {
    return this.bytes.readIntLE(this.skip(size), size);
  }

  uint(size: number): number {
    return this.bytes.readUIntLE(this.skip(size), size);
  }

  int64(): bigint {
    return this.bytes.readBigInt64LE(this.skip(8));
  }

  double(): number {
    return this.bytes.readDoubleLE(this.skip(8));
  }

  /** In Unix milliseconds. */
  time(): number {
    return Number(this.int64());
  }

  /** Rounded beyond 2^53. */
  length(): number {
    const first = this.byte();
    if (first < Prefix.length14) return first;
    if (first < Prefix.length32) return ((first - Prefix.length14) << 8) | this.byte();
    if (first === Prefix.length32) return this.bytes.readUInt32BE(this.skip(4));
    if (first === Prefix.length64) return Number(this.bytes.readBigUInt64BE(this.skip(8)));
    throw new Malformed("a length has an unknown form");
  }

  /** A length whose 64 bits all count. */
  exactLength(): bigint {
    const isWide = this.peek() === Prefix.length64;
    return isWide ? this.bytes.readBigUInt64BE(this.skip(9) + 1) : BigInt(this.length());
  }

  string(): Bytes {
    const first = this.peek();
    if (first < Prefix.int8) return this.text(this.length());
    this.at++;
    if (first <= Prefix.int32) return String(this.int(1 << (first - Prefix.int8)));
    if (first !== Prefix.compressed) throw new Malformed("a string has an unknown form");
    return this.compressed().toString("latin1");
  }

  /** A string that has a structure of its own. */
  blob(): Buffer {
    const first = this.peek();
    if (first < Prefix.int8) return this.raw(this.length());
    if (first !== Prefix.compressed) return Buffer.from(this.string());
    this.at++;
    return this.compressed();
  }

  /** A count, and then as many items. */
  list<T>(read: () => T): T[] {
    const items: T[] = [];
    for (let left = this.length(); left > 0; left--) items.push(read());
    return items;
  }

  protected runOut(): never {
    throw new Truncated();
  }

  private compressed(): Buffer {
    const packedLength = this.length();
    const length = this.length();
    return decompress(this.raw(packedLength), length);
  }
}

/** The inside of a string. All of it is there, so whatever reaches past its end is damaged and not cut off. */
export class InnerInput extends Input {
  constructor(
    bytes: Buffer,
    private readonly kind: string,
  ) {
    super(bytes);
  }

  require(holds: boolean): asserts holds {
    if (!holds) this.runOut();
  }

  protected override runOut(): never {
    throw new Malformed(`${this.kind} is inconsistent`);
  }
}

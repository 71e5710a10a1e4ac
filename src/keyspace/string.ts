import { constants } from "node:buffer";
import { type Bytes, toBuffer } from "../base/bytes.js";
import { fitsInOneResult } from "../base/heap-space.js";
import { outOfMemory, replyTooLarge } from "../protocol/errors.js";
import type { Structure, Value } from "./value.js";

const BYTES_PER_COMMAND = 64 * 1024;
/** Up to here the room doubles as the string grows, and from here on it grows by a quarter. */
const DOUBLING_LIMIT = 1024 * 1024;

/** The system gives such memory only as it is written to, and may refuse it outright. */
export function zeros(length: number): Buffer {
  try {
    return Buffer.alloc(length);
  } catch {
    throw outOfMemory();
  }
}

/** A string that has been written to in place, as by SETBIT, APPEND or PFADD. A write costs only what it touches. */
export class EditableString implements Structure {
  /** Zero beyond `used`. */
  private room: Buffer;
  private used: number;
  private view: Buffer;

  /** Takes the buffer over. */
  constructor(bytes: Buffer) {
    this.room = this.view = bytes;
    this.used = bytes.length;
  }

  /** Unlike `toBuffer`, it keeps no shared pool alive. */
  static of(bytes: Bytes): EditableString {
    const string = new EditableString(zeros(bytes.length));
    string.write(0, bytes);
    return string;
  }

  get type(): string {
    return "string";
  }

  get length(): number {
    return this.used;
  }

  /** Not a copy, and good until the length changes. */
  get buffer(): Buffer {
    return this.view.length === this.used ? this.view : (this.view = this.room.subarray(0, this.used));
  }

  /** Pads with zeros, and never shortens. */
  growTo(length: number): void {
    if (length > this.room.length) {
      const larger = zeros(Math.max(length, Math.ceil(this.used * (this.used < DOUBLING_LIMIT ? 2 : 1.25))));
      larger.set(this.buffer);
      this.room = this.view = larger;
    }
    this.used = Math.max(this.used, length);
  }

  write(offset: number, bytes: Bytes): void {
    this.growTo(offset + bytes.length);
    this.room.write(bytes, offset, "latin1");
  }

  /** Puts the bytes in place of those from `from` up to `to`. */
  splice(from: number, to: number, bytes: ArrayLike<number>): void {
    const oldLength = this.used;
    const length = oldLength - (to - from) + bytes.length;
    this.growTo(length);
    this.room.copyWithin(from + bytes.length, to, oldLength).set(bytes, from);
    if (length < oldLength) this.room.fill(0, length, oldLength);
    this.used = length;
  }

  /** The longest bitmaps are a few bytes beyond what V8 holds in one string. */
  slice(from = 0, to = this.used): Bytes {
    const part = this.buffer.subarray(from, to);
    if (part.length > constants.MAX_STRING_LENGTH) throw replyTooLarge();
    return part.toString("latin1");
  }

  clone(): EditableString {
    const copy = zeros(this.used);
    copy.set(this.buffer);
    return new EditableString(copy);
  }

  /** Leaves out stretches of zeros, of which a bitmap may have hundreds of megabytes. */
  *toCommands(key: Bytes): Iterable<Bytes[]> {
    if (this.used <= BYTES_PER_COMMAND) return yield ["SET", key, this.slice()];
    const blank = zeros(BYTES_PER_COMMAND);
    for (let at = 0; at < this.used; at += BYTES_PER_COMMAND) {
      const part = this.buffer.subarray(at, at + BYTES_PER_COMMAND);
      const isLast = at + BYTES_PER_COMMAND >= this.used;
      // A long stretch of padding would be refused.
      if (isLast || !part.equals(blank) || !fitsInOneResult(at + BYTES_PER_COMMAND))
        yield ["SETRANGE", key, String(at), part.toString("latin1")];
    }
  }
}

/** Both have `length`, and `slice` for positions that are not negative. */
export type StringValue = Bytes | EditableString;

export const isString = (value: Value | undefined): value is StringValue =>
  typeof value === "string" || value instanceof EditableString;

/** To be read only: it may or may not be a copy. */
export const bufferOf = (value: StringValue, from = 0, to = value.length): Buffer =>
  typeof value === "string" ? toBuffer(value.slice(from, to)) : value.buffer.subarray(from, to);

// What a data file looks like, down to its records. docs/storage.md describes it.
import type { FileHandle } from "node:fs/promises";
import type * as Xxhash from "@node-rs/xxhash";
import { type Bytes, toBuffer } from "../base/bytes.js";
import { StructuredError } from "../base/errors.js";
import { lazyPackage } from "../base/lazy.js";

const FORMAT_VERSION = 1;
const FIRST_LINE = /^valkey-search-emulator data (\d{1,9})\n/;
const LONGEST_FIRST_LINE = 64;

//  0        4                  12             16
//  | length | payload checksum | frame check  | payload...
const CHECKSUM_AT = 4;
const FRAME_CHECK_AT = 12;
const FRAME_BYTES = 16;
const READ_BYTES = 1024 * 1024;

const xxhash = lazyPackage<typeof Xxhash>("@node-rs/xxhash");
const checksum = (bytes: Buffer): bigint => xxhash().xxh3.xxh64(bytes);

/** The length has a check of its own, or a damaged one would pass for a record that the end of the file cut off. */
const frameCheck = (frame: Buffer): number => Number(BigInt.asUintN(32, checksum(frame.subarray(0, FRAME_CHECK_AT))));

export interface Header {
  readonly kind: "snapshot" | "log";
  /** A snapshot holds all that came before the log of its generation. */
  readonly generation: number;
  readonly profile: string;
}

export function encodeRecord(pieces: readonly Bytes[]): Buffer {
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  const record = Buffer.allocUnsafe(FRAME_BYTES + length);
  let at = FRAME_BYTES;
  for (const piece of pieces) at += record.write(piece, at, "latin1");
  record.writeUInt32LE(length);
  record.writeBigUInt64LE(checksum(record.subarray(FRAME_BYTES)), CHECKSUM_AT);
  record.writeUInt32LE(frameCheck(record), FRAME_CHECK_AT);
  return record;
}

export const encodeHeader = (header: Header): Buffer =>
  Buffer.concat([toBuffer(`valkey-search-emulator data ${FORMAT_VERSION}\n`), encodeRecord([JSON.stringify(header)])]);

/** Reads one file from its header to its last whole record. */
export class RecordReader {
  /** Where the next record begins. */
  offset = 0;
  /** The bytes from `offset` on that have been read. */
  private ahead: Buffer = Buffer.alloc(0);

  constructor(
    readonly file: string,
    private readonly handle: FileHandle,
    readonly size: number,
  ) {}

  async readHeader(): Promise<Header> {
    await this.fill(Math.min(LONGEST_FIRST_LINE, this.size));
    const [line, version] = FIRST_LINE.exec(this.ahead.toString("latin1", 0, LONGEST_FIRST_LINE)) ?? [];
    if (line === undefined) throw this.damage("it does not begin as a data file does");
    if (Number(version) !== FORMAT_VERSION)
      throw new StructuredError("a data file has an unknown format version", {
        file: this.file,
        version,
        known: FORMAT_VERSION,
      });
    this.consume(line.length);
    const header = await this.next();
    if (!header) throw this.damage("its header is cut off");
    return JSON.parse(header.toString()) as Header;
  }

  /** The next payload. Gives nothing at the end, where `offset` is short of `size` if the last record is torn. */
  async next(): Promise<Buffer | undefined> {
    if (!(await this.fill(FRAME_BYTES))) return undefined;
    if (this.ahead.readUInt32LE(FRAME_CHECK_AT) !== frameCheck(this.ahead)) {
      if (await this.restIsZeros()) return undefined;
      throw this.damage("a record's frame fails its checksum");
    }
    const end = FRAME_BYTES + this.ahead.readUInt32LE(0);
    if (!(await this.fill(end))) return undefined;
    const payload = this.ahead.subarray(FRAME_BYTES, end);
    if (this.ahead.readBigUInt64LE(CHECKSUM_AT) !== checksum(payload)) throw this.damage("a record fails its checksum");
    this.consume(end);
    return payload;
  }

  damage(cause: string): StructuredError {
    return new StructuredError("a data file is damaged", { file: this.file, offset: this.offset, cause });
  }

  /** After a power cut, a file may have grown without receiving its bytes. */
  private async restIsZeros(): Promise<boolean> {
    const isZero = (byte: number): boolean => byte === 0;
    return this.ahead.every(isZero) && (await this.fill(this.size - this.offset)) && this.ahead.every(isZero);
  }

  private consume(length: number): void {
    this.ahead = this.ahead.subarray(length);
    this.offset += length;
  }

  /** Whether the file has this many more bytes. */
  private async fill(length: number): Promise<boolean> {
    if (this.ahead.length >= length) return true;
    const left = this.size - this.offset;
    if (left < length) return false;
    const buffer = Buffer.allocUnsafe(Math.min(Math.max(length, READ_BYTES), left));
    for (let at = this.ahead.copy(buffer); at < buffer.length;) {
      const { bytesRead } = await this.handle.read(
        buffer,
        at,
        Math.min(buffer.length - at, READ_BYTES),
        this.offset + at,
      );
      if (bytesRead === 0) throw this.damage("it shrank while it was being read");
      at += bytesRead;
    }
    this.ahead = buffer;
    return true;
  }
}

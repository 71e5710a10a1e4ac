import { constants } from "node:buffer";
import { type Bytes, detach } from "../base/bytes.js";
import { CommandError } from "./errors.js";
import { splitArguments } from "./inline.js";

export interface RequestLimits {
  readonly maxBulkBytes: number;
  /** For all arguments of one command. */
  readonly maxRequestBytes: number;
  /** Until then, only requests as small as a login are read. */
  readonly authenticated: boolean;
  /** What becomes of text right after a quoted part of an inline command. By default it is refused. */
  readonly afterQuote?: "joins" | "refuses";
}

const MAX_LINE_BYTES = 64 * 1024;
const MAX_ARGUMENTS = 2 ** 31 - 1;
const MOST_RESERVED_ARGUMENTS = 64;
const MAX_UNAUTHENTICATED_ARGUMENTS = 10;
const MAX_UNAUTHENTICATED_BULK_BYTES = 16 * 1024;
/** What an argument costs besides its bytes, so that a flood of empty ones meets the limit too. */
const ARGUMENT_OVERHEAD_BYTES = 32;

/** V8 copies slices up to this length, so they do not keep their parent alive. */
const LONGEST_COPIED_SLICE = 12;
const WINDOW_BYTES = 1024;

const [LF, CR, DOLLAR, STAR, MINUS, ZERO] = Buffer.from("\n\r$*-0");
const EMPTY = Buffer.alloc(0);
const NO_ARGUMENTS: Bytes[] = [];

const SHORTEST_ARGUMENT = "$1\r\na\r\n".length;

const isCrlf = (buffer: Buffer, at: number): boolean => buffer[at] === CR && buffer[at + 1] === LF;

const protocolError = (problem: Bytes): CommandError =>
  new CommandError("protocol error", { problem }, `ERR Protocol error: ${problem}`);

/** Cuts a client's byte stream into commands. It resumes where it stopped, so packet sizes do not matter. */
export class RequestReader {
  /** The unread bytes are `buffer[at..end)`. */
  private buffer: Buffer = EMPTY;
  private at = 0;
  private end = 0;
  /** How many unread bytes are known to hold no line end. */
  private searched = 0;

  private argv = NO_ARGUMENTS;
  private argumentsRead = 0;
  private argumentsLeft = 0;
  private requestBytes = 0;
  /** Of the argument whose header has been read, or -1. */
  private bulkLength = -1;

  /** A stretch of the buffer as a string: slicing that is several times faster than asking the buffer. */
  private window: Bytes = "";
  private windowStart = 0;

  constructor(private readonly limits: RequestLimits) {}

  get buffered(): number {
    return this.end - this.at;
  }

  /** Reads on from the first `length` bytes of the chunk, which must stay as they are until `letGo`. */
  feed(chunk: Buffer, length = chunk.length): void {
    if (this.buffered === 0) return this.adopt(chunk, length);
    // Growing by a factor keeps the copying linear; only bytes that have arrived decide the size.
    if (this.end + length > this.buffer.length) this.moveTo(Buffer.allocUnsafe(2 * this.buffered + length));
    this.end += chunk.copy(this.buffer, this.end, 0, length);
  }

  /** Copies what is still unread of a chunk, so that its owner can use it again. */
  letGo(chunk: Buffer): void {
    if (this.buffer === chunk) this.moveTo(this.buffered > 0 ? Buffer.allocUnsafe(this.buffered) : EMPTY);
  }

  /** The next whole command, if one has arrived. After it has thrown a protocol error, the stream is lost. */
  next(): Bytes[] | undefined {
    while (this.argumentsLeft === 0) {
      if (this.buffered === 0) {
        this.adopt(EMPTY, 0);
        return undefined;
      }
      if (this.buffer[this.at] === STAR) {
        if (!this.readArgumentCount()) return undefined;
      } else {
        const argv = this.readInline();
        if (argv?.length !== 0) return argv;
      }
    }
    this.readPlainArguments();
    for (; this.argumentsLeft > 0; this.argumentsLeft--) if (!this.readArgument()) return undefined;
    const { argv } = this;
    this.argv = NO_ARGUMENTS;
    return argv;
  }

  private adopt(buffer: Buffer, end: number): void {
    this.buffer = buffer;
    this.at = 0;
    this.end = end;
    this.window = "";
    this.windowStart = 0;
  }

  private moveTo(buffer: Buffer): void {
    this.adopt(buffer, this.buffer.copy(buffer, 0, this.at, this.end));
  }

  private readInline(): Bytes[] | undefined {
    const lineEnd = this.find(LF, this.end, "too big inline request");
    if (lineEnd < 0) return undefined;
    const argv = splitArguments(this.buffer.toString("latin1", this.at, lineEnd), this.limits.afterQuote);
    if (!argv) throw protocolError("unbalanced quotes in request");
    this.at = lineEnd + 1;
    return argv.map(detach);
  }

  private readArgumentCount(): boolean {
    const lineEnd = this.find(CR, this.end - 1, "too big mbulk count string");
    if (lineEnd < 0) return false;
    const count = this.takeLength(lineEnd);
    if (!(count <= MAX_ARGUMENTS)) throw protocolError("invalid multibulk length");
    if (count > MAX_UNAUTHENTICATED_ARGUMENTS && !this.limits.authenticated)
      throw protocolError("unauthenticated multibulk length");
    this.argumentsLeft = Math.max(count, 0);
    this.argumentsRead = 0;
    // An array that grows starts with room for 17.
    this.argv = Array<Bytes>(Math.min(this.argumentsLeft, MOST_RESERVED_ARGUMENTS));
    this.requestBytes = 0;
    return true;
  }

  /** Reads on for as long as arguments are short, sound and whole, which leaves nothing to refuse or to resume. */
  private readPlainArguments(): void {
    if (this.bulkLength >= 0 || this.searched > 0) return;
    const { buffer, end, argv } = this;
    const longest = Math.min(MAX_UNAUTHENTICATED_BULK_BYTES, this.limits.maxBulkBytes);
    const { maxRequestBytes } = this.limits;
    let { at, argumentsRead, requestBytes } = this;
    for (const total = argumentsRead + this.argumentsLeft; argumentsRead < total;) {
      if (at + SHORTEST_ARGUMENT > end || buffer[at] !== DOLLAR || buffer[at + 1] <= ZERO) break;
      let start = at + 1;
      let length = 0;
      for (let digit; start < end && (digit = buffer[start] - ZERO) >= 0 && digit <= 9 && length <= longest; start++)
        length = 10 * length + digit;
      const stop = (start += 2) + length;
      if (length === 0 || length > longest || stop + 2 > end || !isCrlf(buffer, start - 2) || !isCrlf(buffer, stop))
        break;
      if (requestBytes + length + ARGUMENT_OVERHEAD_BYTES > maxRequestBytes) break;
      requestBytes += length + ARGUMENT_OVERHEAD_BYTES;
      argv[argumentsRead++] = this.bytes(start, stop);
      at = stop + 2;
    }
    this.argumentsLeft -= argumentsRead - this.argumentsRead;
    this.at = at;
    this.argumentsRead = argumentsRead;
    this.requestBytes = requestBytes;
  }

  private readArgument(): boolean {
    if (this.bulkLength < 0 && !this.readBulkLength()) return false;
    const stop = this.at + this.bulkLength;
    if (stop + 2 > this.end) return false;
    this.expectCrlf(stop);
    this.argv[this.argumentsRead++] = this.bytes(this.at, stop);
    this.at = stop + 2;
    this.bulkLength = -1;
    return true;
  }

  private readBulkLength(): boolean {
    const lineEnd = this.find(CR, this.end - 1, "too big bulk count string");
    if (lineEnd < 0) return false;
    const type = this.buffer[this.at];
    if (type !== DOLLAR) throw protocolError(`expected '$', got '${String.fromCharCode(type)}'`);
    const length = this.takeLength(lineEnd);
    if (!(length >= 0 && length <= this.limits.maxBulkBytes && length <= constants.MAX_STRING_LENGTH))
      throw protocolError("invalid bulk length");
    if (length > MAX_UNAUTHENTICATED_BULK_BYTES && !this.limits.authenticated)
      throw protocolError("unauthenticated bulk length");
    this.requestBytes += length + ARGUMENT_OVERHEAD_BYTES;
    if (this.requestBytes > this.limits.maxRequestBytes)
      throw protocolError("request is larger than client-query-buffer-limit");
    this.bulkLength = length;
    return true;
  }

  /** The position of the first `terminator` before `before`, or -1 if it has yet to arrive. */
  private find(terminator: number, before: number, tooLong: Bytes): number {
    const { buffer, at } = this;
    for (let position = at + this.searched; position < before; position++) {
      if (position - at > MAX_LINE_BYTES) throw protocolError(tooLong);
      if (buffer[position] === terminator) {
        this.searched = 0;
        return position;
      }
    }
    this.searched = Math.max(before - at, 0);
    return -1;
  }

  /** Consumes a header line. NaN unless an integer in its plainest spelling follows the type byte. */
  private takeLength(lineEnd: number): number {
    const { buffer } = this;
    const negative = buffer[this.at + 1] === MINUS;
    const first = this.at + (negative ? 2 : 1);
    if (first >= lineEnd || (buffer[first] === ZERO && lineEnd > this.at + 2)) return NaN;
    let length = 0;
    for (let position = first; position < lineEnd; position++) {
      const digit = buffer[position] - ZERO;
      if (digit < 0 || digit > 9) return NaN;
      length = length * 10 + digit;
    }
    this.expectCrlf(lineEnd);
    this.at = lineEnd + 2;
    return negative ? -length : length;
  }

  private expectCrlf(position: number): void {
    if (!isCrlf(this.buffer, position)) throw protocolError("invalid CRLF in request");
  }

  private bytes(start: number, stop: number): Bytes {
    if (stop - start > LONGEST_COPIED_SLICE) return this.buffer.toString("latin1", start, stop);
    if (stop > this.windowStart + this.window.length) {
      this.windowStart = start;
      this.window = this.buffer.toString("latin1", start, Math.min(start + WINDOW_BYTES, this.end));
    }
    return this.window.slice(start - this.windowStart, stop - this.windowStart);
  }
}

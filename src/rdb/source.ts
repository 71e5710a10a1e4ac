import { crc64 } from "./crc64.js";
import { Truncated } from "./errors.js";
import { Input } from "./input.js";

/**
 * A file that arrives in chunks, read by functions that know nothing of waiting: one that runs out of bytes is run
 * again on twice as many. So memory holds one value at a time, and only bytes that the file really has.
 */
export class Source {
  private input = new Input(Buffer.alloc(0));
  /** The count and the checksum of the bytes before `input`. */
  private passed = 0;
  private passedChecksum = 0n;

  constructor(private readonly chunks: AsyncIterator<Buffer>) {}

  /** Of the next byte; after a failure, of the first that was not understood or is missing. */
  get offset(): number {
    return this.passed + this.input.at;
  }

  /** Of all bytes that have been read. */
  get checksum(): bigint {
    return crc64(this.input.bytes.subarray(0, this.input.at), this.passedChecksum);
  }

  /** `read` must change nothing before it has all that it needs. */
  async take<T>(read: (input: Input) => T): Promise<T> {
    return (await this.takeUntil((input) => [read(input)]))[0];
  }

  /** Takes again and again until `read` gives something, and waits only when it has to. */
  async takeUntil<T>(read: (input: Input) => T | undefined): Promise<T> {
    for (;;) {
      const start = this.input.at;
      try {
        const result = read(this.input);
        if (result !== undefined) return result;
      } catch (error) {
        if (!(error instanceof Truncated) || !(await this.extendFrom(start))) throw error;
      }
    }
  }

  /** All that has not been read. */
  async *rest(): AsyncIterable<Buffer> {
    yield this.input.bytes.subarray(this.input.at);
    for (let next; !(next = await this.chunks.next()).done;) yield next.value;
  }

  private async extendFrom(start: number): Promise<boolean> {
    const { bytes } = this.input;
    const pieces = [bytes.subarray(start)];
    for (let added = 0, next; added <= pieces[0].length && !(next = await this.chunks.next()).done;) {
      pieces.push(next.value);
      added += next.value.length;
    }
    if (pieces.length === 1) {
      this.input.at = bytes.length;
      return false;
    }
    this.passed += start;
    this.passedChecksum = crc64(bytes.subarray(0, start), this.passedChecksum);
    this.input = new Input(Buffer.concat(pieces));
    return true;
  }
}

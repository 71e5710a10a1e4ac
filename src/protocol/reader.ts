import type { Bytes } from "../base/bytes.js";

/** Cuts a client's byte stream into commands. */
export class RequestReader {
  private buffer: Buffer = Buffer.alloc(0);
  private at = 0;

  feed(chunk: Buffer): void {
    this.buffer = this.at < this.buffer.length ? Buffer.concat([this.buffer.subarray(this.at), chunk]) : chunk;
    this.at = 0;
  }

  /** The next whole command, if one has arrived. */
  next(): Bytes[] | undefined {
    const { buffer } = this;
    let at = this.at;
    const readLength = (): number => {
      let length = 0;
      for (at++; at < buffer.length && buffer[at] !== 13; at++) length = length * 10 + buffer[at] - 48;
      at += 2;
      return length;
    };
    const argv: Bytes[] = [];
    for (let left = readLength(); left > 0 && at <= buffer.length; left--) {
      const length = readLength();
      argv.push(buffer.toString("latin1", at, at + length));
      at += length + 2;
    }
    if (at > buffer.length) return undefined;
    this.at = at;
    return argv;
  }
}

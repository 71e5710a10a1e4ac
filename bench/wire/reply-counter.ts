import { Refusal } from "./command.js";

const [LF, CR, BULK, ARRAY, MINUS, ZERO] = Buffer.from("\n\r$*-0");
const NO_LINE = -1;

/** Counts the RESP2 replies in a stream without building them. It keeps no bytes, so a chunk's buffer can be reused. */
export class ReplyCounter {
  /** What the current reply still lacks; an array adds its items. */
  private valuesLeft = 1;
  private bulkBytesLeft = 0;

  /** Of the line being read: its first byte, the number on it (negative for a nil), and an error's text. */
  private type = NO_LINE;
  private length = 0;
  private errorText = "";

  /** How many replies end within `chunk[0..end)`. Throws a Refusal at an error reply. */
  count(chunk: Uint8Array, end: number): number {
    let replies = 0;
    for (let at = 0; at < end;) {
      if (this.bulkBytesLeft > 0) {
        const skipped = Math.min(this.bulkBytesLeft, end - at);
        at += skipped;
        this.bulkBytesLeft -= skipped;
        if (this.bulkBytesLeft > 0) break;
      } else if (!this.readLineByte(chunk[at++])) continue;

      if (--this.valuesLeft === 0) {
        replies++;
        this.valuesLeft = 1;
      }
    }
    return replies;
  }

  /** Whether the byte completes a value. */
  private readLineByte(byte: number): boolean {
    if (byte === LF) return this.endLine();
    if (byte === CR) return false;
    if (this.type === NO_LINE) this.type = byte;
    else if (this.type === MINUS) this.errorText += String.fromCharCode(byte);
    else if (this.type === BULK || this.type === ARRAY) this.length = this.length * 10 + byte - ZERO;
    return false;
  }

  private endLine(): boolean {
    const { type, length } = this;
    this.type = NO_LINE;
    this.length = 0;
    if (type === MINUS) throw new Refusal(this.errorText);
    if (length < 0) return true;
    if (type === ARRAY) this.valuesLeft += length;
    if (type === BULK) this.bulkBytesLeft = length + 2;
    return type !== BULK;
  }
}

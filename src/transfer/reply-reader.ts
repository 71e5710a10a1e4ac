import type RedisParser from "redis-parser";
import { toBuffer } from "../base/bytes.js";
import { lazyPackage } from "../base/lazy.js";
import { encodeReply } from "../protocol/writer.js";
import { type Noted, noteBuffer } from "./notation.js";

const redisParser = lazyPackage<typeof RedisParser>("redis-parser");

/** What the parser gives: a bulk string, an integer's digits, a nil, or an array that may begin with a label. */
type Parsed = Buffer | string | null | Error | Parsed[];

export const NOT_RESP = "the server does not answer in RESP";

const CRLF = toBuffer("\r\n");

/**
 * Reads replies with `redis-parser`, which knows only RESP2 and gives a status and a bulk string alike. So on the
 * way in, each type that it would refuse or blur is rewritten as an array whose first item, an error, names the type:
 *
 *     +OK   becomes   *2 -+ $2 OK            %1 ...   becomes   *2 -% *2 ...
 */
export class ReplyReader {
  private readonly parser: RedisParser;
  private readonly output: Buffer[] = [];
  private partialLine = Buffer.alloc(0);
  /** Of the bulk string that is passing through, its line end included. */
  private bulkBytesLeft = 0;

  constructor(onReply: (reply: Noted) => void) {
    this.parser = new (redisParser())({
      returnBuffers: true,
      stringNumbers: true,
      returnReply: (parsed: Parsed) => onReply(note(parsed)),
      returnError(error) {
        throw error;
      },
    });
  }

  /** Throws if it is not RESP. */
  feed(chunk: Buffer): void {
    const input = this.partialLine.length > 0 ? Buffer.concat([this.partialLine, chunk]) : chunk;
    const { output } = this;
    let at = 0;
    while (at < input.length) {
      if (this.bulkBytesLeft > 0) {
        const passing = input.subarray(at, at + this.bulkBytesLeft);
        output.push(passing);
        this.bulkBytesLeft -= passing.length;
        at += passing.length;
        continue;
      }
      const end = input.indexOf(CRLF, at);
      if (end < 0) break;
      output.push(toBuffer(this.rewrite(input.toString("latin1", at, end))));
      at = end + CRLF.length;
    }
    this.partialLine = Buffer.from(input.subarray(at));
    // Given part of a bulk string, the parser starts a timer that would keep the process alive for seconds.
    if (output.length > 0 && this.bulkBytesLeft === 0) this.parser.execute(Buffer.concat(output.splice(0)));
  }

  private rewrite(line: string): string {
    const [type, rest] = [line.charAt(0), line.slice(1)];
    const label = `*2\r\n-${type}\r\n`;
    if (/^[-+,#(]/.test(type)) return label + encodeReply(rest, 2);
    if (line === "_") return "$-1\r\n";
    if (/^(:-?\d+|[*$]-1|\*\d{1,9})$/.test(line)) return `${line}\r\n`;
    if (!/^[$=%~>]\d{1,9}$/.test(line)) throw new Error(NOT_RESP);
    if (type !== "$" && type !== "=") return `${label}*${Number(rest) * (type === "%" ? 2 : 1)}\r\n`;
    this.bulkBytesLeft = Number(rest) + CRLF.length;
    return `${type === "=" ? label : ""}$${rest}\r\n`;
  }
}

function note(parsed: Parsed): Noted {
  if (Buffer.isBuffer(parsed)) return noteBuffer(parsed);
  if (typeof parsed === "string") return Number.isSafeInteger(Number(parsed)) ? Number(parsed) : { ":": parsed };
  if (!Array.isArray(parsed)) return null;
  return parsed[0] instanceof Error ? { [parsed[0].message]: note(parsed[1]) } : parsed.map(note);
}

import { isUtf8 } from "node:buffer";
import { type Bytes, encodeUtf8 } from "./bytes.js";
import { StructuredError } from "./errors.js";

const LINE_BREAK = /\r\n|\n|\r/;
const LONE_SURROGATE = /\p{Surrogate}/u;

type Encoding = "UTF-8" | "UTF-16LE" | "UTF-16BE" | "UTF-32";

const BYTE_ORDER_MARKS: readonly (readonly [Bytes, Encoding])[] = [
  ["\xef\xbb\xbf", "UTF-8"],
  ["\xff\xfe\0\0", "UTF-32"],
  ["\0\0\xfe\xff", "UTF-32"],
  ["\xff\xfe", "UTF-16LE"],
  ["\xfe\xff", "UTF-16BE"],
];

/** Our files begin with an ASCII character, so without a mark its zero byte gives UTF-16 away. */
function detectEncoding(content: Buffer): readonly [mark: Bytes, Encoding] {
  const head = content.toString("latin1", 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => head.startsWith(mark));
  if (marked) return marked;
  if (/^[^\0]\0/.test(head)) return ["", "UTF-16LE"];
  return ["", /^\0[^\0]/.test(head) ? "UTF-16BE" : "UTF-8"];
}

/**
 * The lines of a text file as UTF-8 bytes, however an editor saved it: UTF-8 or UTF-16, with or without a
 * byte-order mark, with any line ending. Anything else is refused with its line, since a guess could be wrong.
 */
export function decodeLines(content: Buffer, file: string): Bytes[] {
  const [mark, encoding] = detectEncoding(content);
  const refuse = (index: number, cause: string): never => {
    throw new StructuredError("unclear text encoding: save the file as UTF-8", { file, line: index + 1, cause });
  };
  if (encoding === "UTF-32") refuse(0, "UTF-32 is not read");

  const body = content.subarray(mark.length);
  const wide = encoding !== "UTF-8";
  const lines = (wide ? decodeUtf16(body, encoding) : body.toString("latin1")).split(LINE_BREAK);
  if (wide && body.length % 2 !== 0) refuse(lines.length - 1, `${encoding} ends in the middle of a character`);
  const validUtf8 = wide || isUtf8(body);
  return lines.map((line, index) => {
    if (line.includes("\0")) refuse(index, "a zero byte");
    if (wide ? LONE_SURROGATE.test(line) : !validUtf8 && !isUtf8(Buffer.from(line, "latin1")))
      refuse(index, `not valid ${encoding}`);
    return wide ? encodeUtf8(line) : line;
  });
}

function decodeUtf16(body: Buffer, encoding: Encoding): string {
  const whole = body.subarray(0, body.length - (body.length % 2));
  return (encoding === "UTF-16BE" ? Buffer.from(whole).swap16() : whole).toString("utf16le");
}

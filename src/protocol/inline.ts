// The notation that people type: inline commands, redis-cli's prompt, config files and MONITOR's output.
import type { Bytes } from "../base/bytes.js";

const ESCAPES: Readonly<Record<string, Bytes>> = { n: "\n", r: "\r", t: "\t", b: "\b", a: "\x07" };

const isSpace = (char: string): boolean => char === " " || (char >= "\t" && char <= "\r");

/** The position of the quote that closes the one at `open`, or -1. */
function closingQuote(line: Bytes, open: number): number {
  const quote = line[open];
  for (let at = open + 1; at < line.length; at++) {
    if (line[at] === quote) return at;
    if (line[at] === "\\" && (quote === '"' || line[at + 1] === "'")) at++;
  }
  return -1;
}

const unescape = (quote: string, body: Bytes): Bytes =>
  quote === "'"
    ? body.replaceAll("\\'", "'")
    : body.replace(/\\(?:x([\da-fA-F]{2})|(.))/gs, (_, hex: string | undefined, char: string) =>
        hex ? String.fromCharCode(parseInt(hex, 16)) : (ESCAPES[char] ?? char),
      );

/**
 * Splits a line as redis-cli does. Gives nothing if a quote is not closed. Valkey `joins` to a quoted part whatever
 * follows it, where Redis refuses all but space.
 */
export function splitArguments(line: Bytes, afterQuote: "joins" | "refuses" = "refuses"): Bytes[] | undefined {
  const args: Bytes[] = [];
  const bare = /[^ \t\r\n"']*/y;
  let arg = "";
  for (let at = 0; at < line.length; at++) {
    if (isSpace(line[at])) continue;
    bare.lastIndex = at;
    const part = bare.exec(line)?.[0] ?? "";
    arg += part;
    at += part.length;
    if (line[at] === '"' || line[at] === "'") {
      const close = closingQuote(line, at);
      const goesOn = !isSpace(line[close + 1] ?? " ");
      if (close < 0 || (goesOn && afterQuote === "refuses")) return undefined;
      arg += unescape(line[at], line.slice(at + 1, close));
      at = close;
      if (goesOn) continue;
    }
    args.push(arg);
    arg = "";
  }
  return args;
}

function escape(char: string): string {
  if (char === '"' || char === "\\") return `\\${char}`;
  const letter = Object.keys(ESCAPES).find((name) => ESCAPES[name] === char);
  return `\\${letter ?? `x${char.charCodeAt(0).toString(16).padStart(2, "0")}`}`;
}

/** Printable ASCII in double quotes, which `splitArguments` reads back. */
export const quoteArgument = (arg: Bytes): string => `"${arg.replace(/[^ -~]|["\\]/g, escape)}"`;

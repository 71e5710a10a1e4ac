import { type Bytes, decodeUtf8 } from "../../base/bytes.js";
import type { Context } from "../../base/errors.js";
import { CommandError } from "../../protocol/errors.js";

/** The module sends only the lowest byte of each character of an error. */
const narrowed = (text: Bytes): Bytes =>
  decodeUtf8(text)
    .replace(/[^\0-\xff]/gu, (character) => String.fromCharCode((character.codePointAt(0) as number) & 0xff))
    .replace(/[\0\r\n]/g, " ") as string;

/** A refusal that RedisJSON gives too, as opposed to one of our own bounds. */
export class RedisJsonError extends CommandError {
  constructor(wireText: Bytes, message: string = wireText, context: Context = {}) {
    super(message, context, narrowed(wireText));
  }
}

export const noSuchPath = (path: Bytes, or?: string): RedisJsonError =>
  new RedisJsonError(`ERR Path '${path}' does not exist${or ? ` or ${or}` : ""}`, "no such path", { path });

export const wrongValueType = (expected: string, found: Bytes): RedisJsonError =>
  new RedisJsonError(
    `WRONGTYPE wrong type of path value - expected ${expected.replace(/^an? /, "")} but found ${found}`,
    "wrong type of value",
    { expected },
  );

/** Gives `fallback` where `attempt` fails as it would in RedisJSON. */
export function orElse<T>(fallback: T, attempt: () => T): T {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof RedisJsonError) return fallback;
    throw error;
  }
}

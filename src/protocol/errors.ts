import type { Bytes } from "../base/bytes.js";
import { type Context, StructuredError } from "../base/errors.js";

/** A refusal that the client gets as an error reply. The wire text imitates the real server, quirks included. */
export class CommandError extends StructuredError {
  constructor(
    message: string,
    context: Context,
    readonly wireText: Bytes,
  ) {
    super(message, context);
  }
}

/** For a refusal in which nothing varies: `ERR` and the message. */
export const refusal = (message: string): CommandError => new CommandError(message, {}, `ERR ${message}`);

export const syntaxError = (): CommandError => refusal("syntax error");

export const notAnInteger = (): CommandError => refusal("value is not an integer or out of range");

export const notAFloat = (): CommandError => refusal("value is not a valid float");

export const noSuchKey = (): CommandError => refusal("no such key");

export const outOfRange = (min: bigint, max: bigint): CommandError =>
  new CommandError(
    "value out of range",
    { min: String(min), max: String(max) },
    `ERR value is out of range, value must between ${min} and ${max}`,
  );

export const wrongType = (): CommandError =>
  new CommandError("wrong type", {}, "WRONGTYPE Operation against a key holding the wrong kind of value");

export const wrongArity = (command: string): CommandError =>
  new CommandError("wrong number of arguments", { command }, `ERR wrong number of arguments for '${command}' command`);

/** Something that the real server has and we leave out. */
export const notEmulated = (feature: Bytes): CommandError =>
  new CommandError("not emulated", { feature }, `ERR valkey-search-emulator does not support ${feature}`);

export const outOfMemory = (): CommandError =>
  new CommandError("out of memory", {}, "OOM command not allowed when used memory > 'maxmemory'.");

export const valueTooLarge = (): CommandError =>
  new CommandError("value too large", {}, "ERR the value would be too large for valkey-search-emulator");

export const replyTooLarge = (): CommandError =>
  new CommandError("reply too large", {}, "ERR the reply is too large for valkey-search-emulator");

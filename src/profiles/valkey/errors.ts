import type { Bytes } from "../../base/bytes.js";
import { CommandError } from "../../protocol/errors.js";

/** The module's refusals carry no error code. */
export const invalid = (reason: Bytes): CommandError => new CommandError("invalid argument", { reason }, reason);

export const unknownIndex = (index: Bytes, db: number): CommandError =>
  new CommandError("unknown index", { index, db }, `Index with name '${index}' not found in database ${db}`);

export const unknownField = (alias: Bytes): CommandError => invalid(`Index field \`${alias}\` does not exist`);

export const timedOut = (): CommandError =>
  new CommandError("query timed out", {}, "Search operation cancelled due to timeout");

/** The module builds its messages from the inside out: each layer puts its own words in front. */
export const prefixed = (prefix: Bytes, error: unknown): unknown =>
  error instanceof CommandError ? new CommandError(error.message, error.context, prefix + error.wireText) : error;

export function withPrefix<T>(prefix: Bytes, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw prefixed(prefix, error);
  }
}

export function checkRange(value: number, min: number, max: number, rule: string): void {
  if (value < min || value > max)
    throw invalid(`Invalid range: Value ${value < min ? "below minimum" : "above maximum"}; ${rule}`);
}

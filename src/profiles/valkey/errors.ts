import { type Bytes, upToNul } from "../../base/bytes.js";
import { CommandError, refusal } from "../../protocol/errors.js";

/** The module's refusals carry no error code. */
export const invalid = (reason: Bytes): CommandError =>
  new CommandError("invalid argument", { reason }, upToNul(reason));

export function unknownIndex(index: Bytes, db: number | undefined): CommandError {
  const place = db === undefined ? "" : ` in database ${db}`;
  return new CommandError("unknown index", { index }, upToNul(`Index with name '${index}' not found${place}`));
}

/** 1.0 does not quote the name. */
export const unquotedArity = (command: string): CommandError =>
  refusal(`wrong number of arguments for ${command} command`);

export const unknownField = (alias: Bytes): CommandError => invalid(`Index field \`${alias}\` does not exist`);

export const timedOut = (): CommandError =>
  new CommandError("query timed out", {}, "Search operation cancelled due to timeout");

/** The module builds its messages from the inside out: each layer puts its own words in front. */
export const prefixed = (prefix: Bytes, error: unknown): unknown =>
  error instanceof CommandError
    ? new CommandError(error.message, error.context, upToNul(prefix + error.wireText))
    : error;

export function withPrefix<T>(prefix: Bytes, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw prefixed(prefix, error);
  }
}

/** In a few places it adds its words behind the message. */
export function withSuffix<T>(suffix: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    throw new CommandError(error.message, error.context, `${error.wireText}; ${suffix}`);
  }
}

export function checkRange(value: number, min: number, max: number, rule: string, namesBound = true): void {
  if (value >= min && value <= max) return;
  throw invalid(namesBound ? `Invalid range: Value ${value < min ? "below minimum" : "above maximum"}; ${rule}` : rule);
}

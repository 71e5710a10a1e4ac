import { StructuredError } from "../base/errors.js";

/** A request goes beyond one of the emulator's own bounds. */
export class LimitExceeded extends StructuredError {
  constructor(
    readonly limit: number,
    readonly unit: string,
  ) {
    super("limit exceeded", { limit, unit });
  }
}

// The engine's own bounds, put into words for a client. No real server has them, so all profiles say the same.
import type { Work } from "../base/slices.js";
import { CommandError } from "../protocol/errors.js";
import { LimitExceeded } from "../search/limit-exceeded.js";

function worded(error: unknown): unknown {
  if (!(error instanceof LimitExceeded)) return error;
  const { message, context, limit, unit } = error;
  return new CommandError(message, context, `ERR valkey-search-emulator allows at most ${limit} ${unit}`);
}

export function wordingLimits<T>(run: () => T): T {
  try {
    return run();
  } catch (error) {
    throw worded(error);
  }
}

function* workWordingLimits<T>(work: Work<T>): Work<T> {
  try {
    return yield* work;
  } catch (error) {
    throw worded(error);
  }
}

/** For a command that can meet a bound both while it is read and while it runs. */
export function preparedWithinLimits<P extends { readonly work: Work<unknown> }>(prepare: () => P): P {
  const prepared = wordingLimits(prepare);
  return { ...prepared, work: workWordingLimits(prepared.work) };
}

import { messageOf } from "../../src/base/errors.js";
import { showProgress } from "./progress.js";

/** Ends the process with one line instead of a stack. */
export function fail(error: unknown): never {
  showProgress("");
  console.error(`bench: ${messageOf(error)}`);
  process.exit(1);
}

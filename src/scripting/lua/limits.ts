import type * as Vm from "node:vm";
import { lazy, lazyPackage } from "../../base/lazy.js";
import { monotonicMs } from "../../base/real-time.js";
import { type CommandError, refusal } from "../../protocol/errors.js";

// The errors below are thrown as JavaScript exceptions straight through the interpreter, so that no pcall or
// coroutine can catch them. The machine that they passed through must not be used again.

const MEMORY_LIMIT_MIB = 256;

/** Applies to Lua's heap, to what is copied out of it at once, and to what one run writes. */
export const MEMORY_LIMIT = MEMORY_LIMIT_MIB * 2 ** 20;

export const stopped = (reason: string): CommandError => refusal(`Script stopped by valkey-search-emulator: ${reason}`);

export const outOfMemory = (): CommandError => stopped(`it needs more than ${MEMORY_LIMIT_MIB} MiB of memory`);

export const noAddressSpace = (): CommandError =>
  refusal(
    "valkey-search-emulator cannot run Lua, because WebAssembly reserves 10 GiB of address space and the process may " +
      "not have that (ulimit -v). Lift the limit, or set NODE_OPTIONS=--disable-wasm-trap-handler (Node 20.15 or later)",
  );

const outOfTime = (): CommandError => stopped("it ran for longer than busy-reply-threshold");

const vm = lazyPackage<typeof Vm>("node:vm");
const watchedContext = lazy(() => vm().createContext());
const LONGEST_WATCH_MS = 2 ** 31 - 1;

export class Deadline {
  private at = Infinity;
  private refusal = outOfTime;

  /** Zero means no limit. */
  start(limitMs: number, refuse = outOfTime): void {
    this.refusal = refuse;
    this.at = limitMs > 0 ? monotonicMs() + limitMs : Infinity;
  }

  check(): void {
    if (monotonicMs() > this.at) throw this.refusal();
  }

  /** For work that never calls `check`. It may be cut off anywhere, so it must touch nothing but the machine. */
  watch<T>(work: () => T): T {
    const timeout = Math.min(Math.max(Math.ceil(this.at - monotonicMs()), 1), LONGEST_WATCH_MS);
    const context = Object.assign(watchedContext(), { work });
    try {
      return vm().runInContext("work()", context, { timeout }) as T;
    } catch (error) {
      throw (error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT" ? this.refusal() : error;
    } finally {
      Reflect.deleteProperty(context, "work");
    }
  }
}

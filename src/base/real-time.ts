// Test runners replace the global timers and clocks. The server must go on running under them, so it takes
// its own from here and never from the globals.
import type * as PerfHooks from "node:perf_hooks";
import timers from "node:timers";
import { lazyPackage } from "./lazy.js";
import { socketTimers, type Timer } from "./socket-timers.js";

export type { Timer };

const areNodesOwn =
  String(timers.setTimeout).includes("new Timeout(") && String(timers.setImmediate).includes("new Immediate(");

export const { setTimeout, clearTimeout, setInterval, clearInterval, setImmediate } = areNodesOwn
  ? (timers as unknown as typeof socketTimers)
  : socketTimers;

const perfHooks = lazyPackage<typeof PerfHooks>("node:perf_hooks");
const uptime = process.uptime.bind(process);

const lastReading = new Float64Array(1);

/** Milliseconds from an arbitrary start, never running backwards. */
export const monotonicMs = (): number => (lastReading[0] = uptime() * 1000);

/** The last reading of that clock. One is taken whenever a client's bytes arrive, and around every command that can take long. */
export const recentMs = (): number => lastReading[0];

/** If Date had been replaced before we were loaded, the process's own clock has to do. */
export const unixMs: () => number = /^function now\(\) \{\s*\[native code\]/.test(String(Date.now))
  ? Date.now
  : () => Math.floor(perfHooks().performance.timeOrigin + perfHooks().performance.now());

/** Resolves once pending I/O has had its turn. */
export const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

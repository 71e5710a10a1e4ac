// Test runners replace the global timers and clocks. The server must go on running under them, so it takes
// its own from here and never from the globals.
import { performance } from "node:perf_hooks";
import timers from "node:timers";

export const { setTimeout, clearTimeout, setInterval, clearInterval, setImmediate } = timers;

/** Milliseconds from an arbitrary start, never running backwards. */
export const monotonicMs: () => number = performance.now.bind(performance);

const origin = performance.timeOrigin;

export const unixMs = (): number => Math.floor(origin + monotonicMs());

/** Resolves once pending I/O has had its turn. */
export const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

import { monotonicMs } from "./real-time.js";

/** Where to go on from. Only the scan that made it can read it. */
export type Continuation = string;

export interface ScanLimits {
  readonly rows?: number;
  /** A `monotonicMs` reading. One item is always given, so that a resumed scan makes progress. */
  readonly deadline?: number;
}

export interface CursorItem<T> {
  readonly stopped?: undefined;
  readonly item: T;
  /** Resumes after this item. */
  readonly continuation: Continuation;
}

export type CursorStop =
  | { readonly stopped: "exhausted"; readonly continuation?: undefined }
  | { readonly stopped: "row-limit" | "time-limit"; readonly continuation: Continuation | undefined };

export interface Cursor<T> {
  next(): CursorItem<T> | CursorStop;
}

/** Opens a cursor at a continuation, or at the start. */
export type Scan<T> = (from: Continuation | undefined, limits: ScanLimits) => Cursor<T>;

const EXHAUSTED: CursorStop = { stopped: "exhausted" };

/** Makes a scan that obeys limits out of a plain iterator that can resume. */
export function scanOf<T>(open: (from: Continuation | undefined) => Iterator<CursorItem<T>>): Scan<T> {
  return (from, { rows = Infinity, deadline }) => {
    const items = open(from);
    let continuation = from;
    let given = 0;
    return {
      next() {
        if (given >= rows) return { stopped: "row-limit", continuation };
        if (deadline !== undefined && given > 0 && monotonicMs() >= deadline)
          return { stopped: "time-limit", continuation };
        const step = items.next();
        if (step.done) return EXHAUSTED;
        given++;
        continuation = step.value.continuation;
        return step.value;
      },
    };
  };
}

export const scanArray = <T>(items: readonly T[]): Scan<T> =>
  scanOf(function* (from) {
    for (let at = Number(from ?? 0); at < items.length; at++) yield { item: items[at], continuation: String(at + 1) };
  });

/** One scan after another. The second is opened only when the first is exhausted, with the rows it left. */
export function concat<T>(first: Scan<T>, second: Scan<T>): Scan<T> {
  return (from, limits) => {
    // A continuation is "<" or ">" for the side, then that side's own continuation unless it is at its start.
    let side = from?.[0] ?? "<";
    let cursor = (side === "<" ? first : second)(from?.slice(1) || undefined, limits);
    let given = 0;
    return {
      next() {
        let step = cursor.next();
        if (step.stopped === "exhausted" && side === "<") {
          side = ">";
          cursor = second(undefined, { ...limits, rows: (limits.rows ?? Infinity) - given });
          step = cursor.next();
        }
        if (step.stopped === "exhausted") return step;
        if (!step.stopped) given++;
        return { ...step, continuation: side + (step.continuation ?? "") };
      },
    };
  };
}

/** Reads a cursor until it stops. */
export function drain<T>(cursor: Cursor<T>): { readonly items: T[] } & CursorStop {
  const items: T[] = [];
  for (;;) {
    const step = cursor.next();
    if (step.stopped) return { items, ...step };
    items.push(step.item);
  }
}

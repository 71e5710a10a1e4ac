import type { LockMode, ReadWriteLock } from "./lock.js";
import { monotonicMs, nextTurn } from "./real-time.js";

/** Long work, written as a generator that yields wherever it can be paused. */
export type Work<T> = Generator<void, T, void>;

/** How long one piece of work may keep other clients waiting. */
const SLICE_MS = 2;

/** Effort is counted in items of a tight loop. Getting to the loop is worth a few hundred of them. */
const EFFORT_OF_A_STEP = 256;
const EFFORT_BETWEEN_PAUSES = 32_768;
let effortLeft = EFFORT_BETWEEN_PAUSES;

/** For work whose steps are mostly tiny: a `yield` passes through every generator around it, and costs more than they do. */
export function isPauseDue(effort: number): boolean {
  if ((effortLeft -= effort + EFFORT_OF_A_STEP) > 0) return false;
  effortLeft = EFFORT_BETWEEN_PAUSES;
  return true;
}

export function runToEnd<T>(work: Work<T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

function runSlice<T>(work: Work<T>): IteratorResult<void, T> {
  effortLeft = EFFORT_BETWEEN_PAUSES;
  let step = work.next();
  if (step.done) return step;
  const deadline = monotonicMs() + SLICE_MS;
  do step = work.next();
  while (!step.done && monotonicMs() < deadline);
  return step;
}

/** Runs one slice, with whatever has to be in place while it does. */
export type Around = <R>(slice: () => R) => R;

/**
 * Work under a lock. A reader holds it from start to end and so sees one state throughout. A writer leaves
 * things in order at each pause, and holds it for one slice at a time.
 */
export class LockedWork<T> {
  constructor(
    readonly work: Work<T>,
    readonly lock: ReadWriteLock,
    readonly mode: LockMode,
  ) {}

  /** Work that finds the lock free and fits in one slice returns its result directly. */
  runInSlices(around: Around = (slice) => slice()): T | Promise<T> {
    const turn = this.lock.acquire(this.mode);
    if (turn) return this.finish(turn, around);
    const step = this.runSliceOrRelease(around);
    return step.done ? step.value : this.finish(this.pause(), around);
  }

  private async finish(turn: Promise<void>, around: Around): Promise<T> {
    for (await turn; ; await this.pause()) {
      const step = this.runSliceOrRelease(around);
      if (step.done) return step.value;
    }
  }

  /** Keeps the lock only if there is more to do. */
  private runSliceOrRelease(around: Around): IteratorResult<void, T> {
    let step: IteratorResult<void, T> | undefined;
    try {
      return (step = around(() => runSlice(this.work)));
    } finally {
      if (step?.done !== false) this.lock.release();
    }
  }

  private async pause(): Promise<void> {
    if (this.mode === "read") return nextTurn();
    this.lock.release();
    await nextTurn();
    await this.lock.acquire("write");
  }
}

import type { LockMode, ReadWriteLock } from "./lock.js";
import { monotonicMs, nextTurn } from "./real-time.js";

/** Long work, written as a generator that yields wherever it can be paused. */
export type Work<T> = Generator<void, T, void>;

/** How long one piece of work may keep other clients waiting. */
const SLICE_MS = 2;

export function runToEnd<T>(work: Work<T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

function runSlice<T>(work: Work<T>): IteratorResult<void, T> {
  let step = work.next();
  if (step.done) return step;
  const deadline = monotonicMs() + SLICE_MS;
  do step = work.next();
  while (!step.done && monotonicMs() < deadline);
  return step;
}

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
  runInSlices(): T | Promise<T> {
    const turn = this.lock.acquire(this.mode);
    if (turn) return this.finish(turn);
    const step = this.runSliceOrRelease();
    return step.done ? step.value : this.finish(this.pause());
  }

  private async finish(turn: Promise<void>): Promise<T> {
    for (await turn; ; await this.pause()) {
      const step = this.runSliceOrRelease();
      if (step.done) return step.value;
    }
  }

  /** Keeps the lock only if there is more to do. */
  private runSliceOrRelease(): IteratorResult<void, T> {
    let step: IteratorResult<void, T> | undefined;
    try {
      return (step = runSlice(this.work));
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

import { unixMs } from "../base/real-time.js";

/** The time by which keys expire. It follows the real time until a test moves or stops it. */
export class Clock {
  private offset = 0;
  private frozenAt: number | undefined;

  /** Milliseconds since the Unix epoch. */
  now(): number {
    return this.frozenAt ?? unixMs() + this.offset;
  }

  get frozen(): boolean {
    return this.frozenAt !== undefined;
  }

  freeze(): void {
    this.frozenAt = this.now();
  }

  /** Runs on from the time that it shows. */
  resume(): void {
    this.offset = this.now() - unixMs();
    this.frozenAt = undefined;
  }

  set(time: number): void {
    if (this.frozen) this.frozenAt = time;
    else this.offset = time - unixMs();
  }

  reset(): void {
    this.offset = 0;
    this.frozenAt = undefined;
  }
}

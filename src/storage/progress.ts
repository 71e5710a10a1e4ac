import { monotonicMs } from "../base/real-time.js";

const QUIET_MS = 500;
const REDRAW_MS = 100;
const CLEAR_LINE = "\r\x1b[K";

/** A line on standard error that counts up, if that is a terminal and the work takes long enough to wonder. */
export class Progress {
  private drawAt = monotonicMs() + QUIET_MS;
  private drawn = false;

  constructor(
    private readonly label: string,
    private readonly total: number,
  ) {}

  show(done: number): void {
    if (monotonicMs() < this.drawAt || !process.stderr.isTTY) return;
    this.drawAt = monotonicMs() + REDRAW_MS;
    this.drawn = true;
    const percent = Math.floor((100 * done) / this.total);
    process.stderr.write(`${CLEAR_LINE}${this.label}: ${done} of ${this.total} commands (${percent}%)`);
  }

  clear(): void {
    if (this.drawn) process.stderr.write(CLEAR_LINE);
  }
}

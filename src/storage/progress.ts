import { monotonicMs } from "../base/real-time.js";

const QUIET_MS = 500;
const REDRAW_MS = 100;
const CLEAR_LINE = "\r\x1b[K";

/** A line on standard error that counts up, if that is a terminal and the work takes long enough to wonder. */
export class Progress {
  private drawAt = process.stderr.isTTY ? monotonicMs() + QUIET_MS : Infinity;
  private drawn = false;

  constructor(
    private readonly label: string,
    private readonly unit: string,
    /** Zero if it is not known. */
    private readonly total: number,
  ) {}

  show(done: number): void {
    if (this.drawAt === Infinity || monotonicMs() < this.drawAt) return;
    this.drawAt = monotonicMs() + REDRAW_MS;
    this.drawn = true;
    const { label, unit, total } = this;
    const count = total > 0 ? `${done} of ${total} ${unit} (${Math.floor((100 * done) / total)}%)` : `${done} ${unit}`;
    process.stderr.write(`${CLEAR_LINE}${label}: ${count}`);
  }

  /** For `finally`, so that whatever is printed next has the line to itself. */
  clear(): void {
    if (this.drawn) process.stderr.write(CLEAR_LINE);
  }
}

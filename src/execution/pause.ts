import { clearTimeout, monotonicMs, setTimeout, type Timer } from "../base/real-time.js";
import type { Call } from "./session.js";

/** CLIENT PAUSE. Of two overlapping pauses, the later end and the stricter mode hold. */
export class Pause {
  private mode: "write" | "all" | undefined;
  private until = 0;
  private timer: Timer | undefined;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly declaresNoWrites: (script: Call) => boolean) {}

  /** As INFO reports it. */
  get state(): { actions: string; remainingMs: number; heldClients: number } {
    const remainingMs = Math.max(Math.ceil(this.until - monotonicMs()), 0);
    return { actions: this.mode ?? "none", remainingMs, heldClients: this.waiting.length };
  }

  get active(): boolean {
    return this.mode !== undefined;
  }

  begin(mode: "write" | "all", durationMs: number): void {
    if (this.mode !== "all") this.mode = mode;
    this.until = Math.max(this.until, monotonicMs() + durationMs);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.end(), Math.min(this.until - monotonicMs(), 2 ** 31 - 1));
  }

  end(): void {
    clearTimeout(this.timer);
    this.mode = undefined;
    this.until = 0;
    for (const resume of this.waiting.splice(0)) resume();
  }

  /** A promise of the pause's end, if this call has to wait for it. */
  holding(call: Call): Promise<void> | undefined {
    if (!this.mode || (this.mode === "write" && !this.mayWrite(call))) return undefined;
    // The test that pauses the clients must stay in control.
    if (call.command.name.startsWith("EMULATOR")) return undefined;
    return new Promise((resume) => this.waiting.push(resume));
  }

  private mayWrite(call: Call): boolean {
    const { session, command } = call;
    if (command.name === "EXEC") return session.transaction?.calls.some((queued) => this.mayWrite(queued)) ?? false;
    return command.isScript ? !this.declaresNoWrites(call) : command.reachesReplicas;
  }
}

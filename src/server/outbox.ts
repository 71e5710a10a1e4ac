import { setImmediate } from "../base/real-time.js";

interface Sender {
  flush(): void;
}

/**
 * While clients take turns, it keeps their replies until the requests that have already arrived are served, as the real
 * server does. A write wakes another process and leaves the processor's caches cold; this way that happens once a round.
 */
export class Outbox {
  private waiting: Sender[] = [];
  private latest: Sender | undefined;

  send(sender: Sender): void {
    if (sender === this.latest) return sender.flush();
    this.latest = sender;
    if (this.waiting.push(sender) === 1) setImmediate(this.flush);
  }

  private readonly flush = (): void => {
    const { waiting } = this;
    this.waiting = [];
    for (const sender of waiting) sender.flush();
  };
}

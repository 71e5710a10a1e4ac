const KEPT_SAMPLES = 160;

export interface Spike {
  readonly unixSeconds: number;
  milliseconds: number;
}

/** The spikes of one event, as LATENCY reports them: the worst of each second. */
export class LatencySeries {
  /** Oldest first. */
  readonly samples: Spike[] = [];
  worst = 0;
  sum = 0;
  count = 0;

  add(spike: Spike): void {
    const latest = this.samples.at(-1);
    if (latest?.unixSeconds === spike.unixSeconds)
      latest.milliseconds = Math.max(latest.milliseconds, spike.milliseconds);
    else if (this.samples.push(spike) > KEPT_SAMPLES) this.samples.shift();
    this.worst = Math.max(this.worst, spike.milliseconds);
    this.sum += spike.milliseconds;
    this.count++;
  }
}

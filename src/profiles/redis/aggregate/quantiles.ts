// QUANTILE is an estimate, by the summary of Cormode, Korn, Muthukrishnan and Srivastava for biased quantiles. From a
// hundred values on it is off by a rank or more, and always by the same.

const ERROR = 0.01;

/** Stands for `width` values up to its own, whose rank may be off by `doubt`. */
interface Sample {
  readonly value: number;
  width: number;
  readonly doubt: number;
}

/** How many ranks a sample may span at this rank. */
const spanAt = (rank: number): number => ERROR * 2 * rank;

export class QuantileSummary {
  private samples: Sample[] = [];
  private batch: number[] = [];
  private count = 0;

  constructor(private readonly batchSize: number) {}

  add(value: number): void {
    if (this.batch.push(value) < this.batchSize) return;
    this.takeBatch();
    this.thinOut();
  }

  /** Undefined without any value. */
  quantile(fraction: number): number | undefined {
    this.takeBatch();
    const { samples } = this;
    const exact = Math.ceil(fraction * this.count);
    const wanted = exact + Math.floor(spanAt(exact) / 2);
    let at = 1;
    for (let rank = 0; at < samples.length && rank + samples[at].width + samples[at].doubt < wanted; at++)
      rank += samples[at].width;
    return samples[at - 1]?.value;
  }

  private takeBatch(): void {
    const { samples, batch } = this;
    const merged: Sample[] = [];
    let [at, rank] = [0, 0];
    for (const value of batch.sort((a, b) => a - b)) {
      for (; at < samples.length && !(samples[at].value > value); at++) {
        merged.push(samples[at]);
        rank += samples[at].width;
      }
      merged.push({ value, width: 1, doubt: at < samples.length ? Math.floor(spanAt(rank)) - 1 : 0 });
    }
    this.count += batch.length;
    [this.samples, this.batch] = [merged.concat(samples.slice(at)), []];
  }

  /** From the top down, a sample takes in those below it for as long as its span allows. */
  private thinOut(): void {
    const kept = this.samples.splice(-1);
    let rank = this.count - 1 - kept[0].width;
    for (const sample of this.samples.reverse()) {
      const above = kept[kept.length - 1];
      if (sample.width + above.width + above.doubt <= spanAt(rank)) above.width += sample.width;
      else kept.push(sample);
      rank -= sample.width;
    }
    this.samples = kept.reverse();
  }
}

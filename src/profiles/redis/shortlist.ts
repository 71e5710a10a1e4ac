/** The best few of what it is offered. Equal scores come out as they do from Redis's binary heap, in no simple order. */
export class Shortlist<Item extends { readonly score: number }> {
  /** The worst is first. */
  private readonly heap: Item[] = [];

  constructor(private readonly size: number) {}

  /** The score to beat. */
  get bar(): number {
    return this.heap.length < this.size ? -Infinity : this.heap[0].score;
  }

  offer(item: Item): void {
    const { heap } = this;
    if (heap.length === this.size) {
      if (!(item.score > this.bar)) return;
      this.takeWorst();
    }
    let at = heap.length;
    for (; at > 0 && item.score <= heap[(at - 1) >> 1].score; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = item;
  }

  /** Empties it. */
  bestFirst(): Item[] {
    return Array.from({ length: this.heap.length }, () => this.takeWorst()).reverse();
  }

  private takeWorst(): Item {
    const { heap } = this;
    const [worst, last] = [heap[0], heap.pop() as Item];
    let at = 0;
    for (let below = 1; below < heap.length; at = below, below = 2 * at + 1) {
      if (heap[below + 1]?.score < heap[below].score) below++;
      if (heap[below].score >= last.score) break;
      heap[at] = heap[below];
    }
    if (heap.length > 0) heap[at] = last;
    return worst;
  }
}

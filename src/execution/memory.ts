import { collectGarbage, heapStatistics, usableBytesOf } from "../base/heap-space.js";
import { monotonicMs } from "../base/real-time.js";
import type { Keyspace } from "../keyspace/keyspace.js";

const MIB = 1024 * 1024;
/** About what an empty real server reports. */
export const EMPTY_SERVER_BYTES = MIB;
/** How far past the limit garbage may pile up before we collect again. */
const GARBAGE_ALLOWANCE = 0.1;
const SAMPLE_INTERVAL_MS = 5;
const RECOLLECT_INTERVAL_MS = 10_000;

/** Says when to refuse writes: at `maxmemory`, and before Node's heap limit would end the process. */
export class MemoryGuard {
  private readonly baseline: number;
  /** The most that `usedBytes` has reported. */
  peakBytes = 0;
  private full = false;
  private sampled = { at: -Infinity, maxmemory: 0, changeCount: 0 };
  private collected = { at: -Infinity, pressure: 0 };
  private reported = { bytes: 0, maxmemory: 0, changeCount: -1 };

  constructor(
    private readonly keyspace: Keyspace,
    private readonly settings: { readonly maxmemory: number },
  ) {
    const { heapUsed, external } = process.memoryUsage();
    this.baseline = heapUsed + external;
  }

  /** How much the process has grown since this server started, to be shown to a client. */
  get usedBytes(): number {
    if (!this.isCappedAtReport)
      this.reported = {
        bytes: this.measure(),
        maxmemory: this.settings.maxmemory,
        changeCount: this.keyspace.changeCount,
      };
    return this.reported.bytes;
  }

  get exhausted(): boolean {
    return this.isExhaustedAt(monotonicMs());
  }

  /** Cheap enough to ask before every write. */
  isExhaustedAt(at: number): boolean {
    const { maxmemory } = this.settings;
    const { sampled, collected } = this;
    if (!this.full && at - sampled.at < SAMPLE_INTERVAL_MS && maxmemory === sampled.maxmemory) return false;

    const { changeCount } = this.keyspace;
    this.sampled = { at, maxmemory, changeCount };
    if (this.isCappedAtReport) return (this.full = true);
    const pressure = this.pressure();
    if (pressure < 1) return (this.full = false);
    // Part of it may be garbage. Collecting is slow, so it is done only when the answer could have changed.
    const mayDiffer = this.full
      ? changeCount !== sampled.changeCount || at - collected.at > RECOLLECT_INTERVAL_MS
      : pressure > collected.pressure + GARBAGE_ALLOWANCE || collected.pressure >= 1;
    if (!mayDiffer) return this.full;
    collectGarbage();
    this.collected = { at, pressure: this.pressure() };
    return (this.full = this.collected.pressure >= 1);
  }

  /** Whether it is not just `maxmemory` that has been reached. */
  get heapIsFull(): boolean {
    return this.pressure(0) >= 1;
  }

  /** Tests fill a server by setting `maxmemory` to what INFO has shown, and collecting garbage must not undo that. */
  private get isCappedAtReport(): boolean {
    const { reported, keyspace, settings } = this;
    const isNewCap = settings.maxmemory > 0 && settings.maxmemory !== reported.maxmemory;
    return isNewCap && settings.maxmemory <= reported.bytes && keyspace.changeCount === reported.changeCount;
  }

  private measure(): number {
    const { used_heap_size, external_memory } = heapStatistics();
    const used = EMPTY_SERVER_BYTES + Math.max(used_heap_size + external_memory - this.baseline, 0);
    this.peakBytes = Math.max(this.peakBytes, used);
    return used;
  }

  /** The share of the nearer limit that is in use. */
  private pressure(maxmemory = this.settings.maxmemory): number {
    const heap = heapStatistics();
    return Math.max(heap.used_heap_size / usableBytesOf(heap), maxmemory > 0 ? this.measure() / maxmemory : 0);
  }
}

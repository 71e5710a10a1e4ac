import { collectGarbage, heapStatistics } from "../base/heap-space.js";
import { monotonicMs } from "../base/real-time.js";
import type { Keyspace } from "../keyspace/keyspace.js";

const MIB = 1024 * 1024;
/** About what an empty real server reports. */
export const EMPTY_SERVER_BYTES = MIB;
/** V8 counts its young generation in the heap limit, but nothing stays there. */
const YOUNG_GENERATION_BYTES = 48 * MIB;
/** The rest of the heap is left for replies, deletions and the collector itself. */
const USABLE_HEAP_SHARE = 0.7;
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

  constructor(
    private readonly keyspace: Keyspace,
    private readonly settings: { readonly maxmemory: number },
  ) {
    const { heapUsed, external } = process.memoryUsage();
    this.baseline = heapUsed + external;
  }

  /** How much the process has grown since this server started. */
  get usedBytes(): number {
    const { used_heap_size, external_memory } = heapStatistics();
    const used = EMPTY_SERVER_BYTES + Math.max(used_heap_size + external_memory - this.baseline, 0);
    this.peakBytes = Math.max(this.peakBytes, used);
    return used;
  }

  /** Cheap enough to ask before every write. */
  get exhausted(): boolean {
    const at = monotonicMs();
    const { maxmemory } = this.settings;
    const { sampled, collected } = this;
    if (!this.full && at - sampled.at < SAMPLE_INTERVAL_MS && maxmemory === sampled.maxmemory) return false;

    const { changeCount } = this.keyspace;
    this.sampled = { at, maxmemory, changeCount };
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

  /** The share of the nearer limit that is in use. */
  private pressure(): number {
    const { used_heap_size, heap_size_limit } = heapStatistics();
    const usable = Math.max(heap_size_limit - YOUNG_GENERATION_BYTES, heap_size_limit / 2) * USABLE_HEAP_SHARE;
    const { maxmemory } = this.settings;
    return Math.max(used_heap_size / usable, maxmemory > 0 ? this.usedBytes / maxmemory : 0);
  }
}

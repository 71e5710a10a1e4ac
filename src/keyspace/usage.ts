// When a key was last used, and how often. The real server keeps these for eviction; we, for OBJECT to tell.
import type { Bytes } from "../base/bytes.js";
import type { Random } from "../base/random.js";
import type { DataSettings } from "./settings.js";

/** The second of the last use, times 256, plus a count of uses that grows ever more slowly. */
export type Usage = number;

const COUNTS = 256;
const FIRST_COUNT = 5;

interface Surroundings {
  readonly now: number;
  readonly random: Random;
  readonly settings: DataSettings;
  /** The key whose use the present command has counted last. To look at it again is no further use. */
  lastCounted: Bytes | undefined;
}

const secondOf = (usage: Usage): number => Math.floor(usage / COUNTS);

export const usageAt = (time: number, count = FIRST_COUNT): Usage => Math.floor(time / 1000) * COUNTS + count;

export const countsUses = (settings: DataSettings): boolean =>
  settings["maxmemory-policy"] === "allkeys-lfu" || settings["maxmemory-policy"] === "volatile-lfu";

export const idleSeconds = (usage: Usage, now: number): number => Math.max(0, Math.floor(now / 1000) - secondOf(usage));

/** The count, less one for each period without a use. */
export function frequency(usage: Usage, { now, settings }: Surroundings): number {
  const idleMinutes = Math.max(0, Math.floor(now / 60_000) - Math.floor(secondOf(usage) / 60));
  const period = settings["lfu-decay-time"];
  return Math.max(0, usage - secondOf(usage) * COUNTS - (period && Math.floor(idleMinutes / period)));
}

/** For a use at this moment. A new key has no usage yet. */
export function usedOnceMore(key: Bytes, usage: Usage | undefined, surroundings: Surroundings): Usage {
  const { now, random, settings, lastCounted } = surroundings;
  if (!countsUses(settings)) return usageAt(now);
  surroundings.lastCounted = key;
  if (usage === undefined || key === lastCounted) return usage ?? usageAt(now);
  const count = frequency(usage, surroundings);
  const odds = Math.max(0, count - FIRST_COUNT) * settings["lfu-log-factor"] + 1;
  return usageAt(now, count < COUNTS - 1 && random() * odds < 1 ? count + 1 : count);
}

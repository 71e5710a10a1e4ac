import type { Value } from "../../../search/aggregate/value.js";
import { hashOf } from "./hashing.js";

const REGISTER_BITS = 8;
const REGISTERS = 2 ** REGISTER_BITS;
const SEED = 0x5f61767a;

/** HyperLogLog's estimate of how many distinct values there are. */
export function estimateCardinality(values: readonly Value[]): number {
  const ranks = new Uint8Array(REGISTERS);
  for (const value of values) {
    const [high, low] = hashOf(value, [0, SEED]);
    const hash = high ^ low;
    const register = hash >>> (32 - REGISTER_BITS);
    const bounded = hash | (1 << (32 - REGISTER_BITS));
    ranks[register] = Math.max(ranks[register], 32 - Math.clz32(bounded & -bounded));
  }
  const bias = 0.7213 / (1 + 1.079 / REGISTERS);
  const estimate = (bias * REGISTERS ** 2) / ranks.reduce((sum, rank) => sum + 2 ** -rank, 0);
  const empty = ranks.filter((rank) => rank === 0).length;
  return Math.floor(estimate <= 2.5 * REGISTERS && empty > 0 ? REGISTERS * Math.log(REGISTERS / empty) : estimate);
}

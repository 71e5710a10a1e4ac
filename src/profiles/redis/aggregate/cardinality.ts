import { toBuffer } from "../../../base/bytes.js";
import type { Value } from "../../../search/aggregate/value.js";
import { toText } from "./values.js";

const REGISTER_BITS = 8;
const REGISTERS = 2 ** REGISTER_BITS;
const SEED = 0x5f61767an;
const FNV_PRIME = 0x100000001b3n;

/** 64-bit FNV-1a, folded in half. Which values collide shows in the count, so it has to be Redis's hash. */
function hashOf(value: Value): number {
  let hash = SEED;
  for (const byte of typeof value === "number"
    ? new Uint8Array(Float64Array.of(value).buffer)
    : toBuffer(toText(value)))
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * FNV_PRIME);
  return Number(BigInt.asUintN(32, hash ^ (hash >> 32n)));
}

/** HyperLogLog's estimate of how many distinct values there are. */
export function estimateCardinality(values: readonly Value[]): number {
  const ranks = new Uint8Array(REGISTERS);
  for (const value of values) {
    const hash = hashOf(value);
    const register = hash >>> (32 - REGISTER_BITS);
    const bounded = hash | (1 << (32 - REGISTER_BITS));
    ranks[register] = Math.max(ranks[register], 32 - Math.clz32(bounded & -bounded));
  }
  const bias = 0.7213 / (1 + 1.079 / REGISTERS);
  const estimate = (bias * REGISTERS ** 2) / ranks.reduce((sum, rank) => sum + 2 ** -rank, 0);
  const empty = ranks.filter((rank) => rank === 0).length;
  return Math.floor(estimate <= 2.5 * REGISTERS && empty > 0 ? REGISTERS * Math.log(REGISTERS / empty) : estimate);
}

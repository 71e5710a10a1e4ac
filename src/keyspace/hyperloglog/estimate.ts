// The statistics of a HyperLogLog: what an element tells, and what all registers together tell.
import { type Bytes, toBuffer } from "../../base/bytes.js";

const INDEX_BITS = 14;
export const REGISTERS = 2 ** INDEX_BITS;
/** The rest of the hash, whose trailing zeros are counted. */
const TAIL_BITS = 64 - INDEX_BITS;

const SEED = 0xadc83b19n;
const MULTIPLIER = 0xc6a4a7935bd1e995n;

const multiplied = (value: bigint): bigint => BigInt.asUintN(64, value * MULTIPLIER);
const folded = (value: bigint): bigint => value ^ (value >> 47n);

/** Austin Appleby's MurmurHash64A. */
function hashOf(element: Bytes): bigint {
  const { length } = element;
  const words = toBuffer(element.padEnd(Math.ceil(length / 8) * 8, "\0"));
  let hash = SEED ^ multiplied(BigInt(length));
  for (let at = 0; at < length; at += 8) {
    const word = words.readBigUInt64LE(at);
    hash = multiplied(hash ^ (at + 8 <= length ? multiplied(folded(multiplied(word))) : word));
  }
  return folded(multiplied(folded(hash)));
}

/** The register that an element bears on, and the value that it raises it to. */
export function observe(element: Bytes): [register: number, rank: number] {
  const hash = hashOf(element);
  let rank = 1;
  for (let tail = Number(hash >> BigInt(INDEX_BITS)); tail % 2 === 0 && rank <= TAIL_BITS; tail /= 2) rank++;
  return [Number(BigInt.asUintN(INDEX_BITS, hash)), rank];
}

/** Corrects for the share of registers that are still zero. */
function sigma(share: number): number {
  if (share === 1) return Infinity;
  let sum = share;
  for (let before, weight = 1; sum !== before; weight *= 2) [before, sum] = [sum, sum + (share *= share) * weight];
  return sum;
}

/** Corrects for the registers that are full, given the share of those that are not. */
function tau(share: number): number {
  if (share === 0 || share === 1) return 0;
  let sum = 1 - share;
  for (let before, weight = 0.5; sum !== before; weight /= 2)
    [before, sum] = [sum, sum - (1 - (share = Math.sqrt(share))) ** 2 * weight];
  return sum / 3;
}

/** By Otmar Ertl's improved estimator. */
export function estimate(registers: Uint8Array): bigint {
  const counts = new Uint32Array(256);
  for (let at = 0; at < REGISTERS; at++) counts[registers[at]]++;
  let sum = REGISTERS * tau(1 - counts[TAIL_BITS + 1] / REGISTERS);
  for (let rank = TAIL_BITS; rank > 0; rank--) sum = (sum + counts[rank]) / 2;
  sum += REGISTERS * sigma(counts[0] / REGISTERS);
  const count = Math.round(((0.5 / Math.LN2) * REGISTERS * REGISTERS) / sum);
  return BigInt(Math.min(count, 2 ** 63));
}

export const SKETCH_SEED = 0x5f61767a;

const BIAS_OF_SMALL = new Map([
  [16, 0.673],
  [32, 0.697],
  [64, 0.709],
]);

const POWERS_OF_A_HALF = Array.from({ length: 256 }, (_, rank) => 2 ** -rank);

/** HyperLogLog's estimate of how many distinct hashes it has been given. */
export class HyperLogLog {
  readonly ranks: Uint8Array;

  constructor(readonly bits: number) {
    this.ranks = new Uint8Array(2 ** bits);
  }

  get estimate(): number {
    const { ranks } = this;
    const size = ranks.length;
    const bias = BIAS_OF_SMALL.get(size) ?? 0.7213 / (1 + 1.079 / size);
    let sum = 0;
    let empty = 0;
    for (let at = 0; at < size; at++) {
      sum += POWERS_OF_A_HALF[ranks[at]];
      empty += Number(ranks[at] === 0);
    }
    const estimate = (bias * size * size) / sum;
    return Math.floor(estimate <= 2.5 * size && empty > 0 ? size * Math.log(size / empty) : estimate);
  }

  /** Says whether the estimate may have changed. */
  add(hash: number): boolean {
    const register = hash >>> (32 - this.bits);
    const bounded = hash | (1 << (32 - this.bits));
    const rank = 32 - Math.clz32(bounded & -bounded);
    if (rank <= this.ranks[register]) return false;
    this.ranks[register] = rank;
    return true;
  }

  /** Takes in the registers of another of the same size. */
  merge(ranks: Uint8Array): void {
    ranks.forEach((rank, register) => (this.ranks[register] = Math.max(this.ranks[register], rank)));
  }
}

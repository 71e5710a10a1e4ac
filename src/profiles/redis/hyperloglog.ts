export const SKETCH_SEED = 0x5f61767a;

const BIAS_OF_SMALL = new Map([
  [16, 0.673],
  [32, 0.697],
  [64, 0.709],
]);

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
    const estimate = (bias * size ** 2) / ranks.reduce((sum, rank) => sum + 2 ** -rank, 0);
    const empty = ranks.reduce((sum, rank) => sum + Number(rank === 0), 0);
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

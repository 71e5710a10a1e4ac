// For COSINE the index keeps a direction and a length, whose product can differ from the vector in the last bit.

const LANES = 8;

/** In the order of the module's vector instructions: eight sums side by side, then four, then one. */
function sumOfSquares(vector: Float32Array): number {
  const sums = new Float32Array(LANES);
  let at = 0;
  const add = (lanes: number): void => {
    for (; at + lanes <= vector.length; at += lanes)
      for (let lane = 0; lane < lanes; lane++) sums[lane] += Math.fround(vector[at + lane] ** 2);
  };
  for (let lanes = LANES; lanes > 1; lanes /= 2) {
    if (lanes > 2) add(lanes);
    for (let lane = 0; lane < lanes / 2; lane++) sums[lane] += sums[lane + lanes / 2];
  }
  add(1);
  return sums[0];
}

export function rescaled(vector: Float32Array): Float32Array {
  const length = Math.fround(Math.sqrt(sumOfSquares(vector)));
  const inverse = length === 0 ? 1 : Math.fround(1 / length);
  return vector.map((item) => Math.fround(item * inverse) * length);
}

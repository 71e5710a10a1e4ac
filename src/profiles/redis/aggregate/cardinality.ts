import type { Value } from "../../../search/aggregate/value.js";
import { HyperLogLog, SKETCH_SEED } from "../hyperloglog.js";
import { hashOf } from "./hashing.js";

const REGISTER_BITS = 8;

export function estimateCardinality(values: readonly Value[]): number {
  const sketch = new HyperLogLog(REGISTER_BITS);
  for (const value of values) {
    const [high, low] = hashOf(value, [0, SKETCH_SEED]);
    sketch.add(high ^ low);
  }
  return sketch.estimate;
}

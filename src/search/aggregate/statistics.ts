// The reducers that describe how values are distributed.
import { seededRandom } from "../../base/random.js";
import { eachItem, type Reducer } from "./reducers.js";
import { type Expression, isNil, toNumber, type Value } from "./value.js";

/** Of a sample, by Welford's method. Its rounding shows in the last digits of a reply. */
export const standardDeviation =
  (input: Expression): Reducer =>
  () => {
    let numbers = 0;
    let mean = 0;
    let squares = 0;
    function collect(item: Value): void {
      const number = toNumber(item);
      if (number === undefined) return;
      const step = number - mean;
      mean += step / ++numbers;
      squares += step * (number - mean);
    }
    return {
      add: eachItem(input, collect),
      result: () => (numbers > 1 ? Math.sqrt(squares / (numbers - 1)) : 0),
    };
  };

/** Reservoir sampling with a fixed seed, so that a test sees the same sample in every run. */
export function sampleOf(input: Expression, size: number): Reducer {
  const random = seededRandom(size);
  return () => {
    const sample: Value[] = [];
    let seen = 0;
    return {
      add(row) {
        const value = input(row);
        if (isNil(value)) return;
        const place = ++seen <= size ? seen - 1 : Math.floor(random() * seen);
        if (place < size) sample[place] = value;
      },
      result: () => sample,
    };
  };
}

// The reducers that estimate how many distinct values there are.
import { type Bytes, toBuffer } from "../../../base/bytes.js";
import type { Reducer } from "../../../search/aggregate/reducers.js";
import { type Expression, isNil, unwrapped, type Value } from "../../../search/aggregate/value.js";
import { HyperLogLog, SKETCH_SEED } from "../hyperloglog.js";
import { hashOf } from "./hashing.js";

const REGISTER_BITS = 8;
const [FEWEST_BITS, MOST_BITS] = [4, 20];

/** A sketch as a value: four unused bytes, one for the number of bits, and one for each register. */
const UNUSED = "\0\0\0\0";
const HEADER_LENGTH = UNUSED.length + 1;

export const estimated = (sketch: HyperLogLog): Value => sketch.estimate;

export const serialized = ({ bits, ranks }: HyperLogLog): Value =>
  (UNUSED + String.fromCharCode(bits, ...ranks)) as Bytes;

/** Here a list is one value. */
export const sketching =
  (input: Expression, finish: (sketch: HyperLogLog) => Value): Reducer =>
  () => {
    const sketch = new HyperLogLog(REGISTER_BITS);
    return {
      add(row) {
        const value = input(row);
        if (isNil(value)) return;
        const [high, low] = hashOf(value, [0, SKETCH_SEED]);
        sketch.add(high ^ low);
      },
      result: () => finish(sketch),
    };
  };

/** Passes over what is no sketch, or is of another size than the first. */
export const sumOfSketches =
  (input: Expression): Reducer =>
  () => {
    let sum: HyperLogLog | undefined;
    return {
      add(row) {
        const value = unwrapped(input(row));
        if (typeof value !== "string") return;
        const bits = value.charCodeAt(UNUSED.length);
        if (bits < FEWEST_BITS || bits > MOST_BITS || value.length !== HEADER_LENGTH + 2 ** bits) return;
        sum ??= new HyperLogLog(bits);
        if (sum.bits === bits) sum.merge(toBuffer(value.slice(HEADER_LENGTH)));
      },
      result: () => sum?.estimate ?? 0,
    };
  };

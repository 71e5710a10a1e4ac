import { type Bytes, toBuffer } from "../../../base/bytes.js";
import type { ElementType, RedisVectorField } from "../schema.js";

/** A 16-bit float: a sign, an exponent, and a fraction of so many bits. */
function shortFloat(bits: number, fractionBits: number): number {
  const highest = 2 ** (15 - fractionBits) - 1;
  const exponent = (bits >> fractionBits) & highest;
  const fraction = (bits % 2 ** fractionBits) / 2 ** fractionBits;
  const sign = bits >> 15 ? -1 : 1;
  if (exponent === highest) return fraction ? NaN : sign * Infinity;
  return sign * (Math.sign(exponent) + fraction) * 2 ** (Math.max(exponent, 1) - (highest >> 1));
}

/** The nearest number with so many bits of fraction. `goesUp` settles a tie. */
function shortened(value: number, fractionBits: number, goesUp: (steps: number) => boolean): number {
  const bias = 2 ** (14 - fractionBits) - 1;
  const size = Math.abs(Math.fround(value));
  const step = 2 ** (Math.max(Math.floor(Math.log2(size)), 1 - bias) - fractionBits);
  const steps = Math.floor(size / step);
  const rest = size / step - steps;
  const nearest = (steps + Number(rest > 0.5 || (rest === 0.5 && goesUp(steps)))) * step;
  return Math.sign(value) * (nearest < 2 ** (bias + 1) ? nearest : Infinity);
}

interface Element {
  readonly size: number;
  readonly read?: (blob: Buffer, at: number) => number;
  /** What becomes of a number in JSON. */
  readonly narrow?: (value: number) => number;
}

const ELEMENTS: Readonly<Record<ElementType, Element>> = {
  FLOAT32: { size: 4 },
  FLOAT64: { size: 8 },
  FLOAT16: {
    size: 2,
    read: (blob, at) => shortFloat(blob.readUInt16LE(at), 10),
    narrow: (value) => shortened(value, 10, () => true),
  },
  BFLOAT16: {
    size: 2,
    read: (blob, at) => shortFloat(blob.readUInt16LE(at), 7),
    narrow: (value) => shortened(value, 7, (steps) => steps % 2 === 1),
  },
  INT8: { size: 1, read: (blob, at) => blob.readInt8(at), narrow: (value) => (value << 24) >> 24 },
  UINT8: { size: 1, read: (blob, at) => blob[at], narrow: (value) => value & 0xff },
};

export const bytesPerElement = (type: ElementType): number => ELEMENTS[type].size;

export const blobSize = ({ vector, elementType }: RedisVectorField): number =>
  vector.dimensions * ELEMENTS[elementType].size;

export function blobOfNumbers(numbers: readonly number[], { vector, elementType }: RedisVectorField): Bytes {
  const { narrow } = ELEMENTS[elementType];
  const elements = (vector.type === "FLOAT64" ? Float64Array : Float32Array).from(
    narrow ? numbers.map(narrow) : numbers,
  );
  return Buffer.from(elements.buffer).toString("latin1");
}

/** A client's blob, of the right size, in the type that the vector index computes with. */
export function widened(blob: Bytes, field: RedisVectorField): Bytes {
  const { size, read } = ELEMENTS[field.elementType];
  if (!read) return blob;
  const buffer = toBuffer(blob);
  const elements = Float32Array.from({ length: field.vector.dimensions }, (_, at) => read(buffer, at * size));
  return Buffer.from(elements.buffer).toString("latin1");
}

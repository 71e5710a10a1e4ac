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

const ELEMENTS: Readonly<Record<ElementType, { size: number; read?: (blob: Buffer, at: number) => number }>> = {
  FLOAT32: { size: 4 },
  FLOAT64: { size: 8 },
  FLOAT16: { size: 2, read: (blob, at) => shortFloat(blob.readUInt16LE(at), 10) },
  BFLOAT16: { size: 2, read: (blob, at) => shortFloat(blob.readUInt16LE(at), 7) },
  INT8: { size: 1, read: (blob, at) => blob.readInt8(at) },
  UINT8: { size: 1, read: (blob, at) => blob[at] },
};

export const blobSize = ({ vector, elementType }: RedisVectorField): number =>
  vector.dimensions * ELEMENTS[elementType].size;

export const blobOfNumbers = (numbers: readonly number[], { vector }: RedisVectorField): Bytes =>
  Buffer.from((vector.type === "FLOAT64" ? Float64Array : Float32Array).from(numbers).buffer).toString("latin1");

/** A client's blob, of the right size, in the type that the vector index computes with. */
export function widened(blob: Bytes, field: RedisVectorField): Bytes {
  const { size, read } = ELEMENTS[field.elementType];
  if (!read) return blob;
  const buffer = toBuffer(blob);
  return blobOfNumbers(
    Array.from({ length: field.vector.dimensions }, (_, at) => read(buffer, at * size)),
    field,
  );
}

import { type Bytes, toBuffer } from "../../../base/bytes.js";
import type { FieldIndex } from "../../../search/field-index.js";
import { VectorFieldIndex } from "../../../search/vector/field.js";
import type { Neighbour } from "../../../search/vector/index.js";
import type { Warn } from "../../../search/warnings.js";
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

/** By document, nearest first. */
export type Distances = Map<number, number>;

/** One VECTOR field, in which a document may have several vectors. It is as near as the nearest of them. */
export class Vectors implements FieldIndex {
  /** Holds each vector under an entry number of its own, in place of a document. */
  private readonly entries: VectorFieldIndex;
  private readonly entriesByDoc = new Map<number, readonly number[]>();
  private readonly owners: number[] = [];
  private readonly free: number[] = [];
  private mostPerDoc = 1;

  constructor(field: RedisVectorField, warn: Warn) {
    // The graph needs two links to a node, though Redis accepts one.
    const vector = { ...field.vector, m: Math.min(Math.max(2, field.vector.m), 512) };
    this.entries = new VectorFieldIndex({ ...field, vector }, (blob) => blob, warn);
  }

  get memoryBytes(): number {
    return this.entries.vectors.memoryBytes;
  }

  write(doc: number, _value: Bytes, blobs: readonly Bytes[] = []): undefined {
    this.remove(doc);
    const added = blobs.map((blob) => {
      const entry = this.free.pop() ?? this.owners.length;
      this.owners[entry] = doc;
      this.entries.write(entry, blob);
      return entry;
    });
    this.entriesByDoc.set(doc, added);
    this.mostPerDoc = Math.max(this.mostPerDoc, added.length);
  }

  remove(doc: number): void {
    for (const entry of this.entriesByDoc.get(doc) ?? []) {
      this.entries.remove(entry);
      this.free.push(entry);
    }
    this.entriesByDoc.delete(doc);
  }

  nearest(query: Bytes, k: number, ef: number | undefined, docs: Int32Array | undefined): Distances {
    const wanted = Math.min(k * this.mostPerDoc, this.entries.vectors.size);
    if (wanted === 0) return new Map();
    const among = docs && Int32Array.from(Array.from(docs).flatMap((doc) => this.entriesByDoc.get(doc) ?? []));
    return this.byDoc(this.entries.nearest(query, { k: wanted, ef, among, filterFirstRatio: 0 }), k);
  }

  within(query: Bytes, radius: number): Distances {
    return this.byDoc(this.entries.vectors.within(query, radius), Infinity);
  }

  private byDoc(neighbours: readonly Neighbour[], most: number): Distances {
    const distances: Distances = new Map();
    for (const neighbour of neighbours) {
      const doc = this.owners[this.entries.ownerOf(neighbour)];
      if (distances.size < most && !distances.has(doc)) distances.set(doc, neighbour.distance);
    }
    return distances;
  }
}

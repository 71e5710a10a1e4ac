// The few places where the profiles' indexes keep the same thing in different forms.
import { type Bytes, toBuffer } from "../base/bytes.js";
import { isWord } from "../profiles/redis/indexing/forms.js";
import { RedisIndex } from "../profiles/redis/indexing/redis-index.js";
import { blobSize, widened } from "../profiles/redis/indexing/vectors.js";
import type { RedisVectorField } from "../profiles/redis/schema.js";
import { type VectorField, vectorBytes } from "../search/schema.js";
import type { SearchIndex } from "../search/search-index.js";
import { blobOfJson } from "../search/vector/json-vector.js";

export type Vector = Float32Array | Float64Array;

/** Redis's vocabulary has stems and synonym groups among its words. */
export const isWordOf = (index: SearchIndex): ((term: Bytes) => boolean) =>
  index instanceof RedisIndex ? isWord : () => true;

export const blobSizeOf = (index: SearchIndex, field: VectorField): number =>
  index instanceof RedisIndex ? blobSize(field as RedisVectorField) : vectorBytes(field);

/** Nothing for a blob of another size than the field's. */
export function numbersOf(index: SearchIndex, field: VectorField, blob: Bytes | undefined): Vector | undefined {
  const isNarrow = blob?.length !== vectorBytes(field) && blob?.length === blobSizeOf(index, field);
  const wide = blob && isNarrow ? widened(blob, field as RedisVectorField) : blob;
  if (wide?.length !== vectorBytes(field)) return undefined;
  const { buffer } = new Uint8Array(toBuffer(wide));
  return field.vector.type === "FLOAT64" ? new Float64Array(buffer) : new Float32Array(buffer);
}

/** A document's vector as a query would send it. Of several, the first. */
export function blobOf(index: SearchIndex, field: VectorField, doc: number): Bytes | undefined {
  const value = index.field(field.alias)?.valueOf(doc);
  if (value === undefined || index.schema.keyType === "HASH") return value;
  return blobOfJson(/^\[(\[.*?\])/s.exec(value)?.[1] ?? value, field.vector);
}

export const vectorOf = (index: SearchIndex, field: VectorField, doc: number): Vector | undefined =>
  numbersOf(index, field, blobOf(index, field, doc));

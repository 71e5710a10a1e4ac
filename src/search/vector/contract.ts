import type { Bytes } from "../../base/bytes.js";

export interface VectorSpec {
  readonly algorithm: "FLAT" | "HNSW";
  readonly type: "FLOAT32" | "FLOAT64";
  readonly dimensions: number;
  /** L2 is the squared distance, IP is 1 - the inner product, COSINE is 1 - the cosine. */
  readonly metric: "L2" | "IP" | "COSINE";
  /** For COSINE: whether elements are divided by the length, and not multiplied by its inverse. It shows in the last digits. */
  readonly dividesByLength?: boolean;
  readonly m: number;
  readonly efConstruction: number;
  readonly efRuntime: number;
}

export interface Neighbour {
  readonly slot: number;
  readonly distance: number;
}

export type SlotFilter = (slot: number) => boolean;

export interface NearestOptions {
  /** Overrides `efRuntime`. */
  readonly ef?: number;
  /** Asked only about slots in use, perhaps more than once. It must not call the index. */
  readonly accept?: SlotFilter;
}

/**
 * Vectors and queries are little-endian blobs of exactly the size that the spec implies.
 * Results come nearest first, and ties by slot. A distance that is NaN ranks as infinity.
 */
export interface VectorIndex {
  readonly size: number;
  readonly memoryBytes: number;
  /** Returns a slot: a small integer that names the vector until it is removed, and is then used again. */
  add(vector: Bytes): number;
  remove(slot: number): void;
  /** May be approximate, but finds `k` vectors whenever that many qualify. */
  nearest(query: Bytes, k: number, options?: NearestOptions): Neighbour[];
  /** Exact, among distinct slots that are in use. */
  nearestAmong(query: Bytes, k: number, slots: ArrayLike<number>): Neighbour[];
  /** Exact; the radius is inclusive. */
  within(query: Bytes, radius: number): Neighbour[];
}

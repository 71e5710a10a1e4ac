import type { VectorIndex, VectorSpec } from "./contract.js";
import { FlatIndex } from "./flat.js";
import { HnswIndex } from "./hnsw.js";

export type { Neighbour, VectorIndex, VectorSpec } from "./contract.js";

export const createVectorIndex = (spec: VectorSpec): VectorIndex =>
  spec.algorithm === "FLAT" ? new FlatIndex(spec) : new HnswIndex(spec);

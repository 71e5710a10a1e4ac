import type { VectorIndex, VectorSpec } from "./contract.js";
import { ExactIndex } from "./exact.js";
import { HnswIndex } from "./hnsw.js";

export type { Neighbour, VectorIndex, VectorSpec } from "./contract.js";

export const createVectorIndex = (spec: VectorSpec): VectorIndex =>
  spec.algorithm === "FLAT" ? new ExactIndex(spec) : new HnswIndex(spec);

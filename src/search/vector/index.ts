import type { VectorIndex, VectorSpec } from "./contract.js";
import { FlatIndex } from "./flat.js";

export type { Neighbour, VectorIndex, VectorSpec } from "./contract.js";

export const createVectorIndex = (spec: VectorSpec): VectorIndex => new FlatIndex(spec);

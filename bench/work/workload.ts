import { type Document, makeDocuments } from "./documents.js";
import { Draw, listOf } from "./draw.js";
import { makeQueries, type Queries } from "./queries.js";
import { clusteredVectors } from "./vectors.js";

export interface Workload {
  readonly documents: readonly Document[];
  readonly queries: Queries;
  readonly vectors: readonly Float32Array[];
  readonly probes: readonly Float32Array[];
  /** Enough to replace half of `vectors`. */
  readonly replacements: readonly Float32Array[];
}

const DOCUMENTS_PER_VECTOR = 5;
const PROBES = 2000;

/** The same size always gives the same work. */
export function makeWorkload(documentCount: number): Workload {
  const draw = new Draw();
  const documents = makeDocuments(documentCount, draw);
  const queries = makeQueries(documents, draw);
  const nextVector = clusteredVectors(draw);
  const vectors = listOf(Math.floor(documentCount / DOCUMENTS_PER_VECTOR), nextVector);
  const probes = listOf(PROBES, nextVector);
  return { documents, queries, vectors, probes, replacements: listOf(Math.floor(vectors.length / 2), nextVector) };
}

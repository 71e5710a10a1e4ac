import { topK } from "../../src/base/top-k.js";
import type { Client } from "../wire/client.js";
import type { Command } from "../wire/command.js";
import { type Draw, listOf } from "./draw.js";

const DIMENSIONS = 128;
const CLUSTERS = 100;
const NEIGHBOURS = 10;
const RECALL_PROBES = 200;
const VECTOR_INDEX = "vectors";

const vectorKey = (id: number): string => `v:${id}`;

/** Returns a source of vectors that lie in clusters, as embeddings do. */
export function clusteredVectors(draw: Draw): () => Float32Array {
  const offset = (): number => draw.fraction() * 2 - 1;
  const centres = listOf(CLUSTERS, () => listOf(DIMENSIONS, offset));
  return () => Float32Array.from(draw.oneOf(centres), (coordinate) => coordinate + offset());
}

function createIndex(algorithm: string, ...tuning: Command): Command {
  const attributes = [...tuning, "TYPE", "FLOAT32", "DIM", DIMENSIONS, "DISTANCE_METRIC", "L2"];
  const field = ["v", "VECTOR", algorithm, attributes.length, ...attributes];
  return ["FT.CREATE", VECTOR_INDEX, "PREFIX", 1, "v:", "SCHEMA", ...field];
}

export const CREATE_FLAT_INDEX = createIndex("FLAT");
export const CREATE_HNSW_INDEX = createIndex("HNSW", "EF_RUNTIME", 50);

export function writeVector(vector: Float32Array, id: number): Command {
  return ["HSET", vectorKey(id), "v", Buffer.from(vector.buffer)];
}

export function findNearest(probe: Float32Array): Command {
  const options = ["PARAMS", 2, "q", Buffer.from(probe.buffer), "NOCONTENT", "DIALECT", 2];
  return ["FT.SEARCH", VECTOR_INDEX, `*=>[KNN ${NEIGHBOURS} @v $q]`, ...options];
}

function squaredDistance(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let axis = 0; axis < DIMENSIONS; axis++) sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  return sum;
}

function trueNeighbours(vectors: readonly Float32Array[], probe: Float32Array): string[] {
  const distances = vectors.map((vector) => squaredDistance(vector, probe));
  return topK([...vectors.keys()], NEIGHBOURS, (a, b) => distances[a] - distances[b]).map(vectorKey);
}

/** The percentage of the true neighbours that a server holding `vectors` finds. */
export async function measureRecall(
  client: Client,
  vectors: readonly Float32Array[],
  probes: readonly Float32Array[],
): Promise<number> {
  const sample = probes.slice(0, RECALL_PROBES);
  let found = 0;
  for (const probe of sample) {
    const reply = await client.send<unknown[]>(findNearest(probe));
    found += trueNeighbours(vectors, probe).filter((key) => reply.includes(key)).length;
  }
  return (100 * found) / (sample.length * NEIGHBOURS);
}

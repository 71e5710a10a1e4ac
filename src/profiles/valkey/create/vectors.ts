import { ArgReader } from "../../../protocol/args.js";
import type { VectorField } from "../../../search/schema.js";
import type { SearchLimits } from "../../../search/settings.js";
import type { VectorSpec } from "../../../search/vector/index.js";
import {
  expectEnd,
  type OptionReaders,
  readChoice,
  readInt32,
  readOptions,
  readSize,
  readUint32,
} from "../arguments.js";
import { checkRange, invalid } from "../errors.js";
import type { Release } from "../releases.js";

const MAX_CAPACITY = 10_000_000;

interface VectorOptions {
  type?: VectorSpec["type"];
  dimensions?: number;
  metric?: VectorSpec["metric"];
  initialCapacity: number;
  blockSize: number;
  m: number;
  efConstruction: number;
  efRuntime: number;
}

const SHARED_VECTOR_OPTIONS: OptionReaders<VectorOptions> = {
  TYPE: (options, args) => (options.type = readChoice(args, ["FLOAT32"])),
  DIM: (options, args) => (options.dimensions = readInt32(args)),
  DISTANCE_METRIC: (options, args) => (options.metric = readChoice(args, ["L2", "IP", "COSINE"])),
  INITIAL_CAP: (options, args) => (options.initialCapacity = readInt32(args)),
};

const VECTOR_OPTIONS: Readonly<Record<VectorSpec["algorithm"], OptionReaders<VectorOptions>>> = {
  FLAT: { ...SHARED_VECTOR_OPTIONS, BLOCK_SIZE: (options, args) => (options.blockSize = readUint32(args)) },
  HNSW: {
    ...SHARED_VECTOR_OPTIONS,
    M: (options, args) => (options.m = readInt32(args)),
    EF_CONSTRUCTION: (options, args) => (options.efConstruction = readInt32(args)),
    EF_RUNTIME: (options, args) => (options.efRuntime = readSize(args)),
  },
};

function checkOptions(
  options: VectorOptions,
  algorithm: VectorSpec["algorithm"],
  release: Release,
  limits: SearchLimits,
): void {
  const [namesBounds, capsMemory] = [!release.isForVectorsOnly, release.hasText];
  function check(name: string, value: number, max: number, min = 1): void {
    const rule = `${name} must be a positive integer greater than ${min === 1 ? 0 : min} and cannot exceed ${max}.`;
    checkRange(value, min, max, rule, namesBounds);
  }

  if (options.dimensions === undefined) throw invalid("Missing dimensions parameter.");
  const most = limits["max-vector-dimensions"];
  const rule = `The dimensions value must be a positive integer greater than 0 and less than or equal to ${most}.`;
  checkRange(options.dimensions, 1, namesBounds ? most : most - 1, rule, namesBounds);
  if (capsMemory) check("INITIAL_CAP", options.initialCapacity, MAX_CAPACITY);
  else if (options.initialCapacity <= 0) throw invalid("INITIAL_CAP must be a positive integer greater than 0.");
  if (!options.type) throw invalid("Missing vector TYPE parameter.");
  if (!options.metric) throw invalid("Missing DISTANCE_METRIC parameter.");
  if (algorithm === "HNSW") {
    check("M", options.m, limits["max-vector-m"], namesBounds ? 2 : 1);
    check("EF_CONSTRUCTION", options.efConstruction, limits["max-vector-ef-construction"]);
    check("EF_RUNTIME", options.efRuntime, limits["max-vector-ef-runtime"]);
  } else if (capsMemory) check("BLOCK_SIZE", options.blockSize, MAX_CAPACITY);
}

/** A count that is just one too high has a message of its own. */
function takeVectorArguments(args: ArgReader, algorithm: string): ArgReader {
  const count = readUint32(args);
  if (count === 0) throw invalid("distance must be positive");
  if (count === args.remaining + 1) throw invalid("Missing argument");
  if (count > args.remaining)
    throw invalid(`Expected ${count} parameters for ${algorithm} but got ${args.remaining} parameters.`);
  return new ArgReader(args.take(count), 0);
}

/** What follows VECTOR. */
export function readVectorField(
  args: ArgReader,
  release: Release,
  limits: SearchLimits,
): Omit<VectorField, "identifier" | "alias"> {
  const algorithm = readChoice(args, ["FLAT", "HNSW"]);
  const own = takeVectorArguments(args, algorithm);
  const defaults = { initialCapacity: 10_240, blockSize: 1024, m: 16, efConstruction: 200, efRuntime: 10 };
  const options = readOptions<VectorOptions>(own, VECTOR_OPTIONS[algorithm], defaults);
  expectEnd(own);

  checkOptions(options, algorithm, release, limits);
  const { initialCapacity, blockSize, ...vector } = options as Required<VectorOptions>;
  return { type: "VECTOR", vector: { algorithm, ...vector }, initialCapacity, blockSize };
}

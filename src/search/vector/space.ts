import type { Bytes } from "../../base/bytes.js";
import { StructuredError } from "../../base/errors.js";
import { Arena, type Region } from "./arena.js";
import type { VectorSpec } from "./contract.js";
import binary from "./distances.wat";
import { kernelFactory, LINE_BYTES, type Memory } from "./wasm.js";

/** The slot of the vector that is being searched for. It lies just before slot 0. */
export const QUERY = -1;

/** The most distances that are measured at once. */
export const BATCH_SIZE = 2048;

export const BATCH_BYTES = BATCH_SIZE * Float64Array.BYTES_PER_ELEMENT;

/** Memory starts with the batch, and more room that `Walker` uses. Pages cost nothing until they are touched. */
const SCRATCH_BYTES = 6 * BATCH_BYTES;

const ELEMENTS = { FLOAT32: Float32Array, FLOAT64: Float64Array };

type Formula = (origin: number, count: number) => void;
type Kernel = { memory: Memory } & Record<`${"L2" | "IP"} ${VectorSpec["type"]}`, Formula>;
const createKernel = kernelFactory<Kernel>(binary);

/** Numbered vectors in WebAssembly memory, and the distances between them. */
export class Space {
  /** The bytes that one vector takes. */
  readonly stride: number;
  /** A graph over these vectors keeps its links here too. */
  readonly arena: Arena;
  private readonly vectors: Region;
  private readonly blobBytes: number;
  private readonly formula: Formula;

  constructor(private readonly spec: VectorSpec) {
    this.blobBytes = spec.dimensions * ELEMENTS[spec.type].BYTES_PER_ELEMENT;
    this.stride = Math.ceil(this.blobBytes / LINE_BYTES) * LINE_BYTES;
    const kernel = createKernel({ layout: { stride: this.stride } });
    this.arena = new Arena(kernel.memory, SCRATCH_BYTES);
    this.vectors = this.arena.addRegion();
    // COSINE is the inner product of vectors that were scaled to length 1.
    this.formula = kernel[`${spec.metric === "L2" ? "L2" : "IP"} ${spec.type}`];
  }

  /** What another kernel needs to measure distances by itself. */
  get imports(): object {
    return { memory: this.arena.memory, measure: this.formula, slotZero: this.address(0), stride: this.stride };
  }

  write(slot: number, blob: Bytes): void {
    if (blob.length !== this.blobBytes) {
      throw new StructuredError("vector has the wrong size", { bytes: blob.length, expected: this.blobBytes });
    }
    this.arena.reserve(this.vectors, (slot + 1 - QUERY) * this.stride);
    this.arena.views.bytes.write(blob, this.address(slot), this.blobBytes, "latin1");
    if (this.spec.metric === "COSINE") normalise(this.vector(slot));
  }

  /** A view that lasts until the next write. */
  vector(slot: number): Float32Array | Float64Array {
    return new ELEMENTS[this.spec.type](this.arena.memory.buffer, this.address(slot), this.spec.dimensions);
  }

  areEqual(a: number, b: number): boolean {
    const { bytes } = this.arena.views;
    return bytes.compare(bytes, this.address(a), this.address(a + 1), this.address(b), this.address(b + 1)) === 0;
  }

  distance(a: number, b: number): number {
    this.arena.views.cells[0] = this.address(b);
    this.formula(this.address(a), 1);
    return this.arena.views.doubles[0];
  }

  /** The distances from `origin` to the first `count` slots, at most BATCH_SIZE. They last until the next call. */
  measure(origin: number, slots: readonly number[], count = slots.length): Float64Array {
    const { cells, doubles } = this.arena.views;
    for (let i = 0; i < count; i++) cells[2 * i] = this.address(slots[i]);
    if (count > 0) this.formula(this.address(origin), count);
    return doubles;
  }

  address(slot: number): number {
    return SCRATCH_BYTES + (slot - QUERY) * this.stride;
  }
}

/** Rounds where valkey-search does. A zero vector stays as it is, at distance 1 from everything. */
function normalise(vector: Float32Array | Float64Array): void {
  const round = vector instanceof Float32Array ? Math.fround : Number;
  let squares = 0;
  for (let i = 0; i < vector.length; i++) squares = round(squares + round(vector[i] * vector[i]));
  if (squares === 0) return;
  const scale = round(1 / round(Math.sqrt(squares)));
  for (let i = 0; i < vector.length; i++) vector[i] *= scale;
}

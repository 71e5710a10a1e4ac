import type { VectorSpec } from "./contract.js";
import binary from "./sketches.wat";
import { growTo, kernelFactory, LINE_BYTES, type Memory } from "./wasm.js";

/** The length of every direction. Its square fits 31 bits, so no product overflows. */
const UNIT = 32_767;

const BLOCK_SLOTS = 16;
const LINE_CODES = LINE_BYTES / Int16Array.BYTES_PER_ELEMENT;

/** Memory holds the products for this many slots, then a block for the query, then the blocks of the slots. */
const CHUNK_SLOTS = 1024;
const QUERY_ADDRESS = CHUNK_SLOTS * Int32Array.BYTES_PER_ELEMENT;

/** Outside these lengths a float32 distance may overflow or vanish, and an estimate says nothing about it. */
const SHORTEST = 1e-15;
const LONGEST = 1e15;

type Kernel = { memory: Memory; multiply: (query: number, at: number, blocks: number) => void };
const createKernel = kernelFactory<Kernel>(binary);

/**
 * Each vector as its length and its direction in 16-bit integers. These multiply several times faster than the
 * vectors do, and with a known error, so they can prove of nearly every vector that it is too far to matter.
 */
export class Sketches {
  private readonly blockBytes: number;
  private readonly kernel: Kernel;
  /** NaN for a vector that cannot be estimated, so that it is never ruled out. */
  private readonly lengths: number[] = [];
  /** Twice the most that rounding directions moves a cosine. The other half covers float32's own rounding. */
  private readonly slack: number;
  private codes: Int16Array<ArrayBuffer>;

  constructor(private readonly spec: VectorSpec) {
    this.blockBytes = Math.ceil(spec.dimensions / 2) * LINE_BYTES;
    this.slack = (2 * Math.sqrt(spec.dimensions)) / UNIT;
    this.kernel = createKernel(this.blockBytes);
    this.codes = new Int16Array(this.kernel.memory.buffer);
  }

  get bytesPerVector(): number {
    return this.blockBytes / BLOCK_SLOTS + Float64Array.BYTES_PER_ELEMENT;
  }

  set(slot: number, vector: ArrayLike<number>): void {
    const address = this.blockAddress(slot);
    if (address + this.blockBytes > this.codes.byteLength) {
      growTo(this.kernel.memory, address + this.blockBytes);
      this.codes = new Int16Array(this.kernel.memory.buffer);
    }
    this.lengths[slot] = this.encode(vector, address, slot % BLOCK_SLOTS);
  }

  /** Visits every slot that may be within `limit.bound` of the query. The visitor may tighten the bound. */
  screen(query: ArrayLike<number>, limit: { readonly bound: number }, visit: (slot: number) => void): void {
    const { lengths, slack } = this;
    const isL2 = this.spec.metric === "L2";
    const products = new Int32Array(this.codes.buffer, 0, CHUNK_SLOTS);
    const a = this.encode(query, QUERY_ADDRESS, 0);
    const scale = a / (UNIT * UNIT);
    for (let first = 0; first < lengths.length; first += CHUNK_SLOTS) {
      const count = Math.min(CHUNK_SLOTS, lengths.length - first);
      this.kernel.multiply(QUERY_ADDRESS, this.blockAddress(first), Math.ceil(count / BLOCK_SLOTS));
      for (let i = 0; i < count; i++) {
        const b = lengths[first + i];
        const dot = scale * b * products[i];
        const atLeast = isL2 ? (a * a + b * b) * (1 - slack) - 2 * dot : 1 - dot - slack * (a * b + 1);
        if (!(atLeast > limit.bound)) visit(first + i);
      }
    }
  }

  private blockAddress(slot: number): number {
    return QUERY_ADDRESS + (1 + Math.floor(slot / BLOCK_SLOTS)) * this.blockBytes;
  }

  /** Writes the direction into one lane of a block, and returns the length. */
  private encode(vector: ArrayLike<number>, address: number, lane: number): number {
    let squares = 0;
    for (let i = 0; i < vector.length; i++) squares += vector[i] * vector[i];
    const length = Math.sqrt(squares);
    const first = address / Int16Array.BYTES_PER_ELEMENT + 2 * lane;
    for (let i = 0; i < vector.length; i++) {
      this.codes[first + (i >> 1) * LINE_CODES + (i & 1)] = Math.round((vector[i] / length) * UNIT);
    }
    return length >= SHORTEST && length <= LONGEST ? length : NaN;
  }
}

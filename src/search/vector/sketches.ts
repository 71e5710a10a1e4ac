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

/** The least that a distance can be, as a polynomial in a vector's length b and the product of the directions. */
type Floor = Readonly<Record<"constant" | "linear" | "square" | "perProduct", number>>;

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
    const products = new Int32Array(this.codes.buffer, 0, CHUNK_SLOTS);
    const floor = this.floorFor(this.encode(query, QUERY_ADDRESS, 0));
    for (let first = 0; first < this.lengths.length; first += CHUNK_SLOTS) {
      const end = Math.min(first + CHUNK_SLOTS, this.lengths.length);
      this.kernel.multiply(QUERY_ADDRESS, this.blockAddress(first), Math.ceil((end - first) / BLOCK_SLOTS));
      for (let slot = first; (slot = this.skip(slot, end, products, floor, limit.bound)) < end; slot++) visit(slot);
    }
  }

  /** For a query of length a: L2 is at least (a² + b²)(1 - slack) - 2ab cos, and IP 1 - ab cos - (ab + 1) slack. */
  private floorFor(a: number): Floor {
    const { slack } = this;
    const perProduct = -a / (UNIT * UNIT);
    return this.spec.metric === "L2"
      ? { constant: a * a * (1 - slack), linear: 0, square: 1 - slack, perProduct: 2 * perProduct }
      : { constant: 1 - slack, linear: -a * slack, square: 0, perProduct };
  }

  /** The first slot from `slot` whose floor is not beyond `bound`, or else `end`. With no call in it, it is quick. */
  private skip(slot: number, end: number, products: Int32Array, floor: Floor, bound: number): number {
    const { lengths } = this;
    const { constant, linear, square, perProduct } = floor;
    for (; slot < end; slot++) {
      const b = lengths[slot];
      if (!(constant + b * (linear + square * b + perProduct * products[slot & (CHUNK_SLOTS - 1)]) > bound)) break;
    }
    return slot;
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

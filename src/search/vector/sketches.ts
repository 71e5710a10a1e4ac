import type { VectorSpec } from "./contract.js";
import binary from "./sketches.wat";
import { growTo, kernelFactory, LINE_BYTES, type Memory } from "./wasm.js";

/** The length of every direction. Its square fits 31 bits, so no product overflows. */
const UNIT = 32_767;

const BLOCK_SLOTS = 16;
const LINE_CODES = LINE_BYTES / Int16Array.BYTES_PER_ELEMENT;

/** Memory holds a line for the floor and the lanes found, then a block for the query, then the blocks of the slots. */
const QUERY_ADDRESS = LINE_BYTES;
const LANES_CELL = 4;

/** Outside these lengths a float32 distance may overflow or vanish, and an estimate says nothing about it. */
const SHORTEST = 1e-15;
const LONGEST = 1e15;

/** The least that a distance can be, as a polynomial in a vector's length b and the product of the directions. */
type Floor = [constant: number, linear: number, square: number, perProduct: number];

type Kernel = { memory: Memory; seek: (query: number, at: number, end: number, bound: number) => number };
const createKernel = kernelFactory<Kernel>(binary);

const viewsOf = ({ buffer }: Memory): { codes: Int16Array; floats: Float32Array; cells: Int32Array } => ({
  codes: new Int16Array(buffer),
  floats: new Float32Array(buffer),
  cells: new Int32Array(buffer),
});

/**
 * Each vector as its length and its direction in 16-bit integers. These multiply several times faster than the
 * vectors do, and with a known error, so they can prove of nearly every vector that it is too far to matter.
 */
export class Sketches {
  private readonly blockBytes: number;
  private readonly kernel: Kernel;
  /** Twice the most that rounding directions moves a cosine. The other half covers float32's own rounding. */
  private readonly slack: number;
  private views: ReturnType<typeof viewsOf>;
  /** All slots are below this. */
  private end = 0;

  constructor(private readonly spec: VectorSpec) {
    const directionBytes = Math.ceil(spec.dimensions / 2) * LINE_BYTES;
    this.blockBytes = directionBytes + LINE_BYTES;
    this.slack = (2 * Math.sqrt(spec.dimensions)) / UNIT;
    this.kernel = createKernel({ layout: { stride: directionBytes } });
    this.views = viewsOf(this.kernel.memory);
  }

  get bytesPerVector(): number {
    return this.blockBytes / BLOCK_SLOTS;
  }

  set(slot: number, vector: ArrayLike<number>): void {
    const address = this.blockAddress(slot);
    if (address + this.blockBytes > this.views.codes.byteLength) {
      growTo(this.kernel.memory, address + this.blockBytes);
      this.views = viewsOf(this.kernel.memory);
    }
    this.encode(vector, address, slot % BLOCK_SLOTS);
    this.end = Math.max(this.end, slot + 1);
  }

  /** Visits every slot that may be within `limit.bound` of the query. The visitor may tighten the bound. */
  screen(query: ArrayLike<number>, limit: { readonly bound: number }, visit: (slot: number) => void): void {
    const { kernel, blockBytes, views } = this;
    views.floats.set(this.floorFor(this.encode(query, QUERY_ADDRESS, 0)));
    const start = this.blockAddress(0);
    const end = this.blockAddress(this.end - 1) + blockBytes;
    for (let at = start; (at = kernel.seek(QUERY_ADDRESS, at, end, limit.bound) >>> 0) < end; at += blockBytes) {
      const first = ((at - start) / blockBytes) * BLOCK_SLOTS;
      const lanes = views.cells[LANES_CELL];
      for (let lane = 0; lane < BLOCK_SLOTS && first + lane < this.end; lane++)
        if (lanes & (1 << lane)) visit(first + lane);
    }
  }

  /** For a query of length a: L2 is at least (a² + b²)(1 - slack) - 2ab cos, and IP 1 - ab cos - (ab + 1) slack. */
  private floorFor(a: number): Floor {
    const { slack } = this;
    const perProduct = -a / (UNIT * UNIT);
    return this.spec.metric === "L2"
      ? [a * a * (1 - slack), 0, 1 - slack, 2 * perProduct]
      : [1 - slack, -a * slack, 0, perProduct];
  }

  private blockAddress(slot: number): number {
    return QUERY_ADDRESS + (1 + Math.floor(slot / BLOCK_SLOTS)) * this.blockBytes;
  }

  /** Fills one lane of a block. Returns the length, or NaN if the vector cannot be estimated and so is never ruled out. */
  private encode(vector: ArrayLike<number>, address: number, lane: number): number {
    const { codes, floats } = this.views;
    let squares = 0;
    for (let i = 0; i < vector.length; i++) squares += vector[i] * vector[i];
    const length = Math.sqrt(squares);
    const first = address / Int16Array.BYTES_PER_ELEMENT + 2 * lane;
    for (let i = 0; i < vector.length; i++) {
      codes[first + (i >> 1) * LINE_CODES + (i & 1)] = Math.round((vector[i] / length) * UNIT);
    }
    const lengths = (address + this.blockBytes - LINE_BYTES) / Float32Array.BYTES_PER_ELEMENT;
    return (floats[lengths + lane] = length >= SHORTEST && length <= LONGEST ? length : NaN);
  }
}

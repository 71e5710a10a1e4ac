import type { Bytes } from "../../base/bytes.js";
import { StructuredError } from "../../base/errors.js";
import type { VectorSpec } from "./contract.js";
import { createKernel, FORMULAS, type Kernel, LINE_BYTES, PAGE_BYTES } from "./kernel.js";

/** The slot of the vector that is being searched for. It lies just before slot 0. */
export const QUERY = -1;

const ELEMENTS = { FLOAT32: Float32Array, FLOAT64: Float64Array };

/** Numbered vectors in WebAssembly memory, and the distances between them. */
export class Space {
  private readonly blobBytes: number;
  private readonly stride: number;
  private readonly kernel: Kernel;
  private bytes: Buffer;

  constructor(private readonly spec: VectorSpec) {
    this.blobBytes = spec.dimensions * ELEMENTS[spec.type].BYTES_PER_ELEMENT;
    this.stride = Math.ceil(this.blobBytes / LINE_BYTES) * LINE_BYTES;
    this.kernel = createKernel(this.stride, FORMULAS[spec.type][spec.metric]);
    this.bytes = Buffer.from(this.kernel.memory.buffer);
  }

  bytesFor(vectors: number): number {
    return vectors * this.stride;
  }

  write(slot: number, blob: Bytes): void {
    if (blob.length !== this.blobBytes) {
      throw new StructuredError("vector has the wrong size", { bytes: blob.length, expected: this.blobBytes });
    }
    this.reserve(this.address(slot + 1));
    this.bytes.write(blob, this.address(slot), "latin1");
    if (this.spec.metric === "COSINE") this.normalise(slot);
  }

  distance(a: number, b: number): number {
    return this.kernel.distance(this.address(a), this.address(b), Infinity);
  }

  /** The distance for comparisons: never NaN, and exact only if it is within `bound`. */
  rank(a: number, b: number, bound: number): number {
    const distance = this.kernel.distance(this.address(a), this.address(b), bound);
    return Number.isNaN(distance) ? Infinity : distance;
  }

  /** The first slot from `from` that may be within `bound` of the query, or else `end`. */
  seek(from: number, end: number, bound: number): number {
    const address = this.kernel.seek(this.address(QUERY), this.address(from), this.address(end), bound) >>> 0;
    return address / this.stride + QUERY;
  }

  private address(slot: number): number {
    return (slot - QUERY) * this.stride;
  }

  private reserve(end: number): void {
    const { length } = this.bytes;
    if (end <= length) return;
    this.kernel.memory.grow(Math.ceil(Math.max(end - length, length / 4) / PAGE_BYTES));
    this.bytes = Buffer.from(this.kernel.memory.buffer);
  }

  /** Rounds where valkey-search does. A zero vector stays as it is, at distance 1 from everything. */
  private normalise(slot: number): void {
    const { type, dimensions } = this.spec;
    const vector = new ELEMENTS[type](this.kernel.memory.buffer, this.address(slot), dimensions);
    const round = type === "FLOAT32" ? Math.fround : Number;
    let squares = 0;
    for (let i = 0; i < dimensions; i++) squares = round(squares + round(vector[i] * vector[i]));
    if (squares === 0) return;
    const scale = round(1 / round(Math.sqrt(squares)));
    for (let i = 0; i < dimensions; i++) vector[i] *= scale;
  }
}

import type { Bytes } from "../../base/bytes.js";
import { StructuredError } from "../../base/errors.js";
import { Arena, type Region } from "./arena.js";
import type { VectorSpec } from "./contract.js";
import { createKernel, type Kernel, type Layout } from "./kernel.js";
import { Sketches } from "./sketches.js";
import { LINE_BYTES } from "./wasm.js";

/** The slot of the vector that is being searched for. It lies just before slot 0. */
export const QUERY = -1;

/** The most distances that are measured at once. */
export const BATCH_SIZE = 2048;

/** Memory starts with the batch's slots and distances, and room that `Walker` uses. Pages cost nothing until touched. */
const DISTANCES = BATCH_SIZE * Int32Array.BYTES_PER_ELEMENT;
export const BEAM = DISTANCES + BATCH_SIZE * Float64Array.BYTES_PER_ELEMENT;
const SCRATCH_BYTES = BEAM + 32 * BATCH_SIZE;

/** With fewer, a vector is measured as quickly as its sketch. */
const FEWEST_SKETCHED_DIMENSIONS = 32;
const FEWEST_ESTIMATED_DIMENSIONS = 96;

const ELEMENTS = { FLOAT32: Float32Array, FLOAT64: Float64Array };

/** Numbered vectors in a kernel's memory, and the distances between them. */
export class Space {
  /** A graph over these vectors keeps its links here too. */
  readonly arena: Arena;
  private readonly layout: Layout;
  private readonly kernel: Kernel;
  private readonly vectors: Region;
  private readonly sketches: Sketches | undefined;
  private readonly blobBytes: number;
  /** The slot whose vector the sketches have as their origin. */
  private origin: number | undefined;

  constructor(private readonly spec: VectorSpec) {
    this.blobBytes = spec.dimensions * ELEMENTS[spec.type].BYTES_PER_ELEMENT;
    const stride = Math.ceil(this.blobBytes / LINE_BYTES) * LINE_BYTES;
    this.layout = { distances: DISTANCES, slotZero: SCRATCH_BYTES - QUERY * stride, stride };
    this.kernel = createKernel(spec, this.layout);
    this.arena = new Arena(this.kernel.memory, SCRATCH_BYTES);
    this.vectors = this.arena.addRegion();
    if (this.isCompiled && spec.dimensions >= FEWEST_SKETCHED_DIMENSIONS)
      this.sketches = new Sketches(this.arena, spec, DISTANCES);
  }

  /** Whether it lies in WebAssembly memory. */
  get isCompiled(): boolean {
    return this.kernel.isCompiled;
  }

  get bytesPerVector(): number {
    return this.layout.stride + (this.sketches?.rowBytes ?? 0);
  }

  /** What another kernel needs to screen and measure a batch by itself. */
  get imports(): object {
    const { memory, measure } = this.kernel;
    const { screen = (count: number): number => count, estimate = (): void => {} } = this.sketches ?? {};
    return { memory, measure, screen, estimate, distances: DISTANCES };
  }

  /** Whether estimates from the origin are to be had, and much cheaper than distances. */
  get favoursEstimates(): boolean {
    return this.spec.dimensions >= FEWEST_ESTIMATED_DIMENSIONS && this.sketches?.canEstimate === true;
  }

  /** The slots of the batch. The view lasts until the next write. */
  get batch(): Int32Array {
    return this.arena.views.cells;
  }

  write(slot: number, blob: Bytes): void {
    if (blob.length !== this.blobBytes) {
      throw new StructuredError("vector has the wrong size", { bytes: blob.length, expected: this.blobBytes });
    }
    this.arena.reserve(this.vectors, (slot + 1 - QUERY) * this.layout.stride);
    this.sketches?.reserve(slot);
    this.arena.views.bytes.write(blob, this.address(slot), this.blobBytes, "latin1");
    if (this.spec.metric === "COSINE") (this.spec.dividesByLength ? divideByLength : normalise)(this.vector(slot));
    if (slot !== QUERY) this.sketches?.set(slot, this.vector(slot));
    this.origin = undefined;
  }

  areEqual(a: number, b: number): boolean {
    const { bytes } = this.arena.views;
    return bytes.compare(bytes, this.address(a), this.address(a + 1), this.address(b), this.address(b + 1)) === 0;
  }

  distance(a: number, b: number): number {
    this.batch[0] = b;
    this.kernel.measure(a, 1);
    return this.measured(0);
  }

  /** As a walk from `origin` would have it. There must be sketches. */
  estimate(origin: number, slot: number): number {
    this.aimAt(origin);
    this.batch[0] = slot;
    this.sketches?.estimate(1);
    return this.measured(0);
  }

  /** Measures the first `count` slots, at most BATCH_SIZE, from `origin`; or if it may be rough, estimates them. */
  measure(origin: number, slots: readonly number[], count = slots.length, isRough = false): void {
    const { batch, sketches } = this;
    for (let i = 0; i < count; i++) batch[i] = slots[i];
    if (count === 0) return;
    if (!isRough || !sketches) return this.kernel.measure(origin, count);
    this.origin = undefined;
    sketches.aimAtSketch(origin);
    sketches.estimate(count);
  }

  /** The distance at this place in the last batch. */
  measured(at: number): number {
    return this.arena.views.doubles[DISTANCES / Float64Array.BYTES_PER_ELEMENT + at];
  }

  /** Readies the screening of batches for their distance from `origin`, until the arena next grows. */
  aimAt(origin: number): void {
    if (origin !== this.origin) this.sketches?.setOrigin(this.vector(origin));
    this.origin = origin;
    this.sketches?.aim();
  }

  /** Keeps and measures at least those of a batch, not empty, that lie within `bound` of the origin. Returns how many it kept. */
  measureWithin(count: number, bound: number): number {
    return this.measureBatch(this.sketches && bound < Infinity ? this.sketches.screen(count, bound) : count);
  }

  /** The same for a batch of the slots from `first` on. */
  measureFrom(first: number, count: number, bound: number): number {
    if (this.sketches && bound < Infinity) return this.measureBatch(this.sketches.screenFrom(first, count, bound));
    const { batch } = this;
    for (let at = 0; at < count; at++) batch[at] = first + at;
    return this.measureBatch(count);
  }

  private measureBatch(count: number): number {
    if (count > 0) this.kernel.measure(this.origin as number, count);
    return count;
  }

  /** A view that lasts until the next write. */
  private vector(slot: number): Float32Array | Float64Array {
    return new ELEMENTS[this.spec.type](
      this.arena.views.cells.buffer as ArrayBuffer,
      this.address(slot),
      this.spec.dimensions,
    );
  }

  private address(slot: number): number {
    return this.layout.slotZero + slot * this.layout.stride;
  }
}

/** Rounds where Redis does. */
function divideByLength(vector: Float32Array | Float64Array): void {
  let squares = 0;
  for (let i = 0; i < vector.length; i++) squares += vector[i] * vector[i];
  const length = vector instanceof Float32Array ? Math.fround(Math.sqrt(squares)) : Math.sqrt(squares);
  if (length !== 0) for (let i = 0; i < vector.length; i++) vector[i] /= length;
}

/** Rounds where valkey-search does. A zero vector stays as it is, at distance 1 from everything. */
function normalise(vector: Float32Array | Float64Array): void {
  const isSingle = vector instanceof Float32Array;
  const { fround } = Math;
  let squares = 0;
  if (isSingle) for (let i = 0; i < vector.length; i++) squares = fround(squares + fround(vector[i] * vector[i]));
  else for (let i = 0; i < vector.length; i++) squares += vector[i] * vector[i];
  if (squares === 0) return;
  const scale = isSingle ? fround(1 / fround(Math.sqrt(squares))) : 1 / Math.sqrt(squares);
  for (let i = 0; i < vector.length; i++) vector[i] *= scale;
}

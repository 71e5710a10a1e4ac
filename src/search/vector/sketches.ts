import type { Arena, Region } from "./arena.js";
import type { VectorSpec } from "./contract.js";
import binary from "./sketches.wat";
import { kernelFactory } from "./wasm.js";

/** The length of the origin's codes as a vector, and the largest code of a stored one. No product overflows. */
const UNIT = 32_767;
const LARGEST_CODE = 127;

const CODES_PER_STEP = 16;
const TAIL_BYTES = 16;
/** How far past the start of a row the kernel may read ahead. */
const READ_AHEAD_BYTES = 192;

/** Outside these lengths a float32 distance may overflow or vanish, and an estimate says nothing about it. */
const SHORTEST = 1e-15;
const LONGEST = 1e15;

type Vector = Float32Array | Float64Array;

/** Keeps those of the batch's slots that may lie within `bound` of the origin, and returns how many they are. */
export type Screen = (count: number, bound: number) => number;

interface Kernel {
  readonly aim: (origin: number, rows: number, base: number, gain: number) => void;
  readonly widen: (row: number) => void;
  readonly screen: Screen;
  /** The same for a batch that it first fills with the slots from `first` on. */
  readonly screenFrom: (first: number, count: number, bound: number) => number;
  /** Gives the batch's slots estimates in place of distances. */
  readonly estimate: (count: number) => void;
}

const createKernel = kernelFactory<Kernel>(binary);

/** For a code, in a third of the time that `Math.round` takes. */
const rounded = (value: number): number => ((value + UNIT + 1.5) | 0) - UNIT - 1;

/** NaN if the vector cannot be estimated, and so is never ruled out. */
function lengthOf(vector: Vector): number {
  let squares = 0;
  for (let i = 0; i < vector.length; i++) squares += vector[i] * vector[i];
  const length = Math.sqrt(squares);
  return length >= SHORTEST && length <= LONGEST ? length : NaN;
}

/**
 * Each vector in a byte for each dimension, with the error that this makes. They are read four times as fast as the
 * vectors, and can prove of most that they are too far to matter, which changes no answer. A graph also goes by their
 * estimates.
 *
 * A vector v is scale × codes + e, so its product with an origin q is at most scale (q · codes) + |q| |e|. IP is 1 less
 * that product, and L2 is |q|² + |v|² less twice the product.
 */
export class Sketches {
  readonly rowBytes: number;
  readonly screen: Screen;
  readonly screenFrom: Kernel["screenFrom"];
  readonly estimate: Kernel["estimate"];
  private readonly kernel: Kernel;
  private readonly origin: Region;
  private readonly rows: Region;
  /** Covers the rounding of the origin's codes, and that of float32, as a share of the lengths' product. */
  private readonly slack: number;
  private readonly isL2: boolean;
  private originLength = NaN;
  private hasHadOutliers = false;

  constructor(
    private readonly arena: Arena,
    { dimensions, metric }: VectorSpec,
    /** The address of the batch's distances. */
    distances: number,
  ) {
    const codes = Math.ceil(dimensions / CODES_PER_STEP) * CODES_PER_STEP;
    this.rowBytes = TAIL_BYTES + codes;
    this.slack = Math.sqrt(dimensions) / UNIT + dimensions * 2 ** -24;
    this.isL2 = metric === "L2";
    this.origin = arena.addRegion();
    this.rows = arena.addRegion();
    arena.reserve(this.origin, codes * Int16Array.BYTES_PER_ELEMENT);
    this.kernel = createKernel({ space: { memory: arena.memory, distances }, sketches: { rowBytes: this.rowBytes } });
    this.screen = this.kernel.screen;
    this.screenFrom = this.kernel.screenFrom;
    this.estimate = this.kernel.estimate;
  }

  /** Whether the origin and all vectors are of a length that can be estimated. */
  get canEstimate(): boolean {
    return !this.hasHadOutliers && !Number.isNaN(this.originLength);
  }

  /** It may replace the views of the arena. */
  reserve(slot: number): void {
    this.arena.reserve(this.rows, (slot + 1) * this.rowBytes + READ_AHEAD_BYTES);
  }

  set(slot: number, vector: Vector): void {
    const { bytes, floats } = this.arena.views;
    const row = this.rowOf(slot);
    let largest = 0;
    for (let i = 0; i < vector.length; i++) largest = Math.max(largest, Math.abs(vector[i]));
    const scale = largest / LARGEST_CODE;
    let errors = 0;
    for (let i = 0; i < vector.length; i++) {
      const code = rounded(vector[i] / scale);
      bytes[row + i] = code;
      const error = vector[i] - code * scale;
      errors += error * error;
    }
    const length = lengthOf(vector);
    this.hasHadOutliers ||= Number.isNaN(length);
    const tail = this.tailOf(slot);
    floats[tail] = scale / UNIT;
    floats[tail + 1] = Math.sqrt(errors) + this.slack * length;
    floats[tail + 2] = this.isL2 ? length * length * (1 - this.slack) : 0;
  }

  setOrigin(vector: Vector): void {
    const { shorts } = this.arena.views;
    const first = this.origin.start / 2;
    const scale = UNIT / (this.originLength = lengthOf(vector));
    for (let i = 0; i < vector.length; i++) shorts[first + i] = rounded(vector[i] * scale);
  }

  /** Readies `estimate` alone, with a sketch for its origin. That spares reading the vector, for a somewhat larger error. */
  aimAtSketch(slot: number): void {
    const { floats } = this.arena.views;
    const row = this.rowOf(slot);
    const tail = this.tailOf(slot);
    const base = this.isL2 ? floats[tail + 2] : 1 - this.slack;
    this.kernel.aim(this.origin.start, this.rows.start, base, (this.isL2 ? 2 : 1) * floats[tail] * UNIT * UNIT);
    this.kernel.widen(row);
  }

  /** Readies `screen`, until the arena next grows. */
  aim(): void {
    const { originLength: length, slack, isL2 } = this;
    this.kernel.aim(
      this.origin.start,
      this.rows.start,
      (isL2 ? length * length : 1) * (1 - slack),
      isL2 ? 2 * length : length,
    );
  }

  private rowOf(slot: number): number {
    return this.rows.start + slot * this.rowBytes;
  }

  /** As a position among the arena's floats. */
  private tailOf(slot: number): number {
    return (this.rowOf(slot + 1) - TAIL_BYTES) / Float32Array.BYTES_PER_ELEMENT;
  }
}

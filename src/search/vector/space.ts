import type { Bytes } from "../../base/bytes.js";
import { StructuredError } from "../../base/errors.js";
import type { VectorSpec } from "./contract.js";
import binary from "./distances.wat";
import { growTo, kernelFactory, LINE_BYTES, type Memory } from "./wasm.js";

/** The slot of the vector that is being searched for. It lies just before slot 0. */
export const QUERY = -1;

/** The most distances that are measured at once. */
export const BATCH_SIZE = 2048;

const BATCH_BYTES = BATCH_SIZE * Float64Array.BYTES_PER_ELEMENT;
const ELEMENTS = { FLOAT32: Float32Array, FLOAT64: Float64Array };

type Formula = (origin: number, count: number) => void;
type Kernel = { memory: Memory } & Record<`${"L2" | "IP"} ${VectorSpec["type"]}`, Formula>;
const createKernel = kernelFactory<Kernel>(binary);

const viewsOf = ({ buffer }: Memory): { bytes: Buffer; addresses: Uint32Array; distances: Float64Array } => ({
  bytes: Buffer.from(buffer),
  addresses: new Uint32Array(buffer, 0, 2 * BATCH_SIZE),
  distances: new Float64Array(buffer, 0, BATCH_SIZE),
});

/** Numbered vectors in WebAssembly memory, and the distances between them. */
export class Space {
  /** The bytes that one vector takes. */
  readonly stride: number;
  private readonly blobBytes: number;
  private readonly memory: Memory;
  private readonly formula: Formula;
  private views: ReturnType<typeof viewsOf>;

  constructor(private readonly spec: VectorSpec) {
    this.blobBytes = spec.dimensions * ELEMENTS[spec.type].BYTES_PER_ELEMENT;
    this.stride = Math.ceil(this.blobBytes / LINE_BYTES) * LINE_BYTES;
    const kernel = createKernel(this.stride);
    this.memory = kernel.memory;
    // COSINE is the inner product of vectors that were scaled to length 1.
    this.formula = kernel[`${spec.metric === "L2" ? "L2" : "IP"} ${spec.type}`];
    this.views = viewsOf(this.memory);
  }

  write(slot: number, blob: Bytes): void {
    if (blob.length !== this.blobBytes) {
      throw new StructuredError("vector has the wrong size", { bytes: blob.length, expected: this.blobBytes });
    }
    const end = this.address(slot + 1);
    if (end > this.views.bytes.length) {
      growTo(this.memory, end);
      this.views = viewsOf(this.memory);
    }
    this.views.bytes.write(blob, this.address(slot), this.blobBytes, "latin1");
    if (this.spec.metric === "COSINE") normalise(this.vector(slot));
  }

  /** A view that lasts until the next write. */
  vector(slot: number): Float32Array | Float64Array {
    return new ELEMENTS[this.spec.type](this.memory.buffer, this.address(slot), this.spec.dimensions);
  }

  areEqual(a: number, b: number): boolean {
    const { bytes } = this.views;
    return bytes.compare(bytes, this.address(a), this.address(a + 1), this.address(b), this.address(b + 1)) === 0;
  }

  distance(a: number, b: number): number {
    this.views.addresses[0] = this.address(b);
    this.formula(this.address(a), 1);
    return this.views.distances[0];
  }

  /** The distances from `origin` to the first `count` slots, at most BATCH_SIZE. They last until the next call. */
  measure(origin: number, slots: readonly number[], count = slots.length): Float64Array {
    const { addresses, distances } = this.views;
    for (let i = 0; i < count; i++) addresses[2 * i] = this.address(slots[i]);
    if (count > 0) this.formula(this.address(origin), count);
    return distances;
  }

  private address(slot: number): number {
    return BATCH_BYTES + (slot - QUERY) * this.stride;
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

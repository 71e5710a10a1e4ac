import type { VectorSpec } from "./contract.js";
import binary from "./distances.wat";
import { kernelFactory, type Memory, PAGE_BYTES } from "./wasm.js";

/** Where a kernel finds things in its memory, which starts with the slots (i32) of a batch. */
export interface Layout {
  /** The address of the batch's distances (f64). */
  readonly distances: number;
  /** The address of the vector in slot 0, and the bytes from one to the next: a multiple of 64, padded with zeros. */
  readonly slotZero: number;
  readonly stride: number;
}

export interface Kernel {
  readonly memory: Memory;
  /** Gives the first `count` slots of the batch, at least one, their distances from the vector in slot `origin`. */
  readonly measure: (origin: number, count: number) => void;
  /** Whether the memory is WebAssembly's, so that further kernels can work on it. */
  readonly isCompiled: boolean;
}

type Compiled = { memory: Memory } & Record<`${"L2" | "IP"} ${VectorSpec["type"]}`, Kernel["measure"]>;
const instantiate = kernelFactory<Compiled>(binary);

/** COSINE is the inner product of vectors that were scaled to length 1. */
export function createKernel(spec: VectorSpec, layout: Layout): Kernel {
  if (!("WebAssembly" in globalThis)) return plainKernel(spec, layout);
  try {
    const compiled = instantiate({ layout });
    const measure = compiled[`${spec.metric === "L2" ? "L2" : "IP"} ${spec.type}`];
    return { memory: compiled.memory, measure, isCompiled: true };
  } catch (error) {
    // Each memory takes 10 GiB of address space, which `ulimit -v` or many other indexes may not leave.
    if (error instanceof RangeError) return plainKernel(spec, layout);
    throw error;
  }
}

class PlainMemory implements Memory {
  buffer = new ArrayBuffer(PAGE_BYTES);

  grow(pages: number): void {
    const larger = new Uint8Array(this.buffer.byteLength + pages * PAGE_BYTES);
    larger.set(new Uint8Array(this.buffer));
    this.buffer = larger.buffer;
  }
}

/** Adds up in the same order and precision as distances.wat, and so gives the same digits. */
function plainKernel({ type, metric }: VectorSpec, { distances, slotZero, stride }: Layout): Kernel {
  const memory = new PlainMemory();
  const [Elements, round, lanes, perStep] =
    type === "FLOAT32" ? [Float32Array, Math.fround, 4, 16] : [Float64Array, Number, 2, 2];
  const length = stride / Elements.BYTES_PER_ELEMENT;

  function distanceBetween(vectors: ArrayLike<number>, a: number, b: number): number {
    let total = 0;
    for (let lane = 0; lane < lanes; lane++) {
      let sum = 0;
      for (let step = 0; step < length; step += perStep) {
        let part = 0;
        for (let at = step + lane; at < step + perStep; at += lanes) {
          const x = vectors[a + at];
          const y = vectors[b + at];
          part = round(part + round(metric === "L2" ? round(x - y) * round(x - y) : x * y));
        }
        sum = round(sum + part);
      }
      total = round(total + sum);
    }
    return metric === "L2" ? total : round(1 - total);
  }

  function measure(origin: number, count: number): void {
    const { buffer } = memory;
    const vectors = new Elements(buffer);
    const startOf = (slot: number): number => (slotZero + slot * stride) / Elements.BYTES_PER_ELEMENT;
    const results = new Float64Array(buffer, distances, count);
    new Int32Array(buffer, 0, count).forEach((slot, at) => {
      results[at] = distanceBetween(vectors, startOf(origin), startOf(slot));
    });
  }

  return { memory, measure, isCompiled: false };
}

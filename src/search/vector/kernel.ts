import { lazy } from "../../base/lazy.js";
import binary from "./kernel.wat";

export const PAGE_BYTES = 65_536;

/** Vectors are padded to a multiple of this. */
export const LINE_BYTES = 64;

/** Positions in the kernel's table. COSINE is the inner product of vectors that were scaled to length 1. */
export const FORMULAS = {
  FLOAT32: { L2: 0, IP: 1, COSINE: 1 },
  FLOAT64: { L2: 2, IP: 3, COSINE: 3 },
} as const;

/** The exports of kernel.wat, which describes them. */
export interface Kernel {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): void };
  readonly distance: (a: number, b: number, bound: number) => number;
  readonly seek: (origin: number, at: number, end: number, bound: number) => number;
}

// TypeScript declares this global only together with the DOM.
declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Kernel };
};

const compiled = lazy(() => new WebAssembly.Module(Buffer.from(binary, "base64")));

/** A kernel with a memory of its own, which reserves gigabytes of address space until it is collected. */
export const createKernel = (stride: number, formula: number): Kernel =>
  new WebAssembly.Instance(compiled(), { space: { stride, formula } }).exports;

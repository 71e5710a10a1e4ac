import { lazy } from "../../base/lazy.js";

export const PAGE_BYTES = 65_536;

/** What the kernels take in one step. */
export const LINE_BYTES = 64;

export interface Memory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): void;
}

// TypeScript declares this global only together with the DOM.
declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

/**
 * A maker of instances, which compiles the module at first use.
 * An instance with a memory of its own reserves gigabytes of address space until it is collected.
 */
export function kernelFactory<Exports>(base64: string): (imports: object) => Exports {
  const compiled = lazy(() => new WebAssembly.Module(Buffer.from(base64, "base64")));
  return (imports) => new WebAssembly.Instance(compiled(), imports).exports as Exports;
}

/** Makes room for at least `bytes`. Views of the memory have to be made anew. */
export function growTo(memory: Memory, bytes: number): void {
  const { byteLength } = memory.buffer;
  memory.grow(Math.ceil(Math.max(bytes - byteLength, byteLength / 4) / PAGE_BYTES));
}

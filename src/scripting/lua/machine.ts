// Lua 5.1.5 compiled to WebAssembly. We take the binary of wasmoon-lua5.1 and leave its JavaScript: that loads
// asynchronously, decodes strings as UTF-8 and offers a file system. Here every system call fails.
import { readFileSync } from "node:fs";
import type { Bytes } from "../../base/bytes.js";
import { StructuredError } from "../../base/errors.js";
import { lazy, locatePackage } from "../../base/lazy.js";
import { type CApi, type CFunction, DEBUG_RECORD, MASK_COUNT, type Pointer } from "./c-api.js";
import callbacksBinary from "./callbacks.wat";
import { Cells } from "./cells.js";
import { Deadline, MEMORY_LIMIT, noAddressSpace, outOfMemory } from "./limits.js";

declare const WebAssembly: {
  Module: { new (binary: Uint8Array): object; imports(module: object): { name: string }[] };
  Instance: new (module: object, imports: object) => { exports: object };
};

const luaModule = lazy(() => new WebAssembly.Module(readFileSync(locatePackage("wasmoon-lua5.1/dist/liblua5.1.wasm"))));
const callbacksModule = lazy(() => new WebAssembly.Module(Buffer.from(callbacksBinary, "base64")));

const ENOSYS = 52;
const PAGE_SIZE = 65536;
const SCRATCH_SIZE = 4096;
/** For a string this short, a call into Node costs more than a loop. */
const LONGEST_COPIED_BY_HAND = 12;
const INSTRUCTIONS_BETWEEN_CHECKS = 200;

/** Thrown to carry out C's `longjmp`, which is how Lua raises an error. */
const LONG_JUMP = Symbol("longjmp");

function instantiate(env: object): CApi {
  try {
    return new WebAssembly.Instance(luaModule(), { env, wasi_snapshot_preview1: env }).exports as CApi;
  } catch (error) {
    throw String(error).startsWith("RangeError: WebAssembly") ? noAddressSpace() : error;
  }
}

/** One Lua state in a memory of its own. */
export class Machine {
  readonly api: CApi;
  readonly mainThread: Pointer;
  readonly deadline = new Deadline();
  readonly cells = new Cells(this);
  /** Room for one `lua_Debug`. */
  readonly debugRecord: Pointer;
  private readonly scratch: Pointer;
  private heap: Buffer;
  private view: DataView;

  constructor() {
    const api = instantiate(this.imports());
    this.api = api;
    this.heap = Buffer.from(api.memory.buffer);
    this.view = new DataView(api.memory.buffer);
    api.__wasm_call_ctors();
    this.scratch = api.malloc(SCRATCH_SIZE);
    this.debugRecord = api.malloc(DEBUG_RECORD.size);
    this.mainThread = api.luaL_newstate();
    const hook = this.install("hook", () => this.deadline.check());
    api.lua_sethook(this.mainThread, hook, MASK_COUNT, INSTRUCTIONS_BETWEEN_CHECKS);
  }

  /** It never shrinks. */
  get memorySize(): number {
    return this.heap.length;
  }

  addFunction(callback: CFunction): Pointer {
    return this.install("cFunction", callback);
  }

  readBytes(address: Pointer, length: number): Bytes {
    const { heap } = this;
    if (length > LONGEST_COPIED_BY_HAND) return heap.toString("latin1", address, address + length);
    let bytes = "";
    for (let at = address; at < address + length; at++) bytes += String.fromCharCode(heap[at]);
    return bytes;
  }

  readCString(address: Pointer): Bytes {
    return this.readBytes(address, this.heap.indexOf(0, address) - address);
  }

  readInt(address: Pointer): number {
    return this.view.getInt32(address, true);
  }

  readByte(address: Pointer): number {
    return this.heap[address];
  }

  readDouble(address: Pointer): number {
    return this.view.getFloat64(address, true);
  }

  /** Lends `use` a zero-terminated copy, which the next call of this method may overwrite. */
  withBytes<T>(bytes: Bytes, use: (address: Pointer) => T): T {
    const address = this.lend(bytes);
    const result = use(address);
    this.takeBack(address);
    return result;
  }

  pushString(state: Pointer, bytes: Bytes): void {
    const address = this.lend(bytes);
    this.api.lua_pushlstring(state, address, bytes.length);
    this.takeBack(address);
  }

  private lend(bytes: Bytes): Pointer {
    const address = bytes.length < SCRATCH_SIZE ? this.scratch : this.api.malloc(bytes.length + 1);
    const { heap } = this;
    if (bytes.length > 4 * LONGEST_COPIED_BY_HAND) heap.write(bytes, address, "latin1");
    else for (let at = 0; at < bytes.length; at++) heap[address + at] = bytes.charCodeAt(at);
    heap[address + bytes.length] = 0;
    return address;
  }

  private takeBack(address: Pointer): void {
    if (address !== this.scratch) this.api.free(address);
  }

  private install(signature: "cFunction" | "hook", callback: (state: Pointer) => unknown): Pointer {
    const { exports } = new WebAssembly.Instance(callbacksModule(), { host: { callback } });
    return this.api.__indirect_function_table.grow(1, Reflect.get(exports, signature));
  }

  private imports(): object {
    const refused = WebAssembly.Module.imports(luaModule()).map(({ name }) => [
      name,
      () => {
        throw new StructuredError("Lua made a system call", { name });
      },
    ]);
    return {
      ...Object.fromEntries(refused),
      emscripten_memcpy_js: (to: Pointer, from: Pointer, size: number) =>
        void this.heap.copyWithin(to, from, from + size),
      environ_sizes_get: () => ENOSYS,
      emscripten_resize_heap: (size: number) => this.growTo(size >>> 0),
      invoke_vii: (address: Pointer, first: number, second: number) => this.catchLongJump(address, first, second),
      _emscripten_throw_longjmp: () => {
        throw LONG_JUMP;
      },
    };
  }

  private growTo(size: number): boolean {
    if (size > MEMORY_LIMIT) throw outOfMemory();
    const roomy = Math.min(size * 1.25, MEMORY_LIMIT);
    this.api.memory.grow(Math.ceil((roomy - this.heap.length) / PAGE_SIZE));
    this.heap = Buffer.from(this.api.memory.buffer);
    this.view = new DataView(this.api.memory.buffer);
    return true;
  }

  private catchLongJump(address: Pointer, first: number, second: number): void {
    const stackPointer = this.api.stackSave();
    try {
      this.api.__indirect_function_table.get(address)(first, second);
    } catch (thrown) {
      if (thrown !== LONG_JUMP) throw thrown;
      this.api.stackRestore(stackPointer);
      this.api.setThrew(1, 0);
    }
  }
}

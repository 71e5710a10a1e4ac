/** An address in the machine's memory, or of a function in its table. */
export type Pointer = number;

export type CFunction = (state: Pointer) => number;

/** What we use of the binary's exports: the C API of the Lua 5.1 manual, and a little of Emscripten's runtime. */
export interface CApi {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): void };
  readonly __indirect_function_table: {
    get(address: Pointer): (...args: number[]) => number;
    /** Returns the first new address. */
    grow(count: number, value: unknown): Pointer;
  };
  __wasm_call_ctors(): void;
  malloc(size: number): Pointer;
  free(address: Pointer): void;
  setThrew(threw: number, value: number): void;
  stackSave(): Pointer;
  stackRestore(address: Pointer): void;

  luaL_newstate(): Pointer;
  readonly luaopen_base: CFunction;
  readonly luaopen_math: CFunction;
  readonly luaopen_string: CFunction;
  readonly luaopen_table: CFunction;
  lua_sethook(state: Pointer, hook: Pointer, mask: number, count: number): void;
  lua_getstack(state: Pointer, level: number, record: Pointer): number;
  lua_getinfo(state: Pointer, what: Pointer, record: Pointer): void;
  luaL_loadbuffer(state: Pointer, source: Pointer, length: number, name: Pointer): number;
  lua_call(state: Pointer, args: number, results: number): void;
  lua_pcall(state: Pointer, args: number, results: number, handler: number): number;

  lua_settop(state: Pointer, index: number): void;
  lua_checkstack(state: Pointer, slots: number): number;
  lua_replace(state: Pointer, index: number): void;
  lua_type(state: Pointer, index: number): number;
  lua_isnumber(state: Pointer, index: number): number;
  lua_objlen(state: Pointer, index: number): number;
  lua_toboolean(state: Pointer, index: number): number;
  lua_tonumber(state: Pointer, index: number): number;
  lua_tolstring(state: Pointer, index: number, length: Pointer): Pointer;
  lua_topointer(state: Pointer, index: number): Pointer;
  lua_tocfunction(state: Pointer, index: number): Pointer;
  lua_getupvalue(state: Pointer, index: number, position: number): Pointer;

  lua_pushnil(state: Pointer): void;
  lua_pushboolean(state: Pointer, value: number): void;
  lua_pushnumber(state: Pointer, value: number): void;
  lua_pushlstring(state: Pointer, bytes: Pointer, length: number): void;
  lua_pushlightuserdata(state: Pointer, address: Pointer): void;
  lua_pushcclosure(state: Pointer, address: Pointer, upvalues: number): void;
  lua_pushvalue(state: Pointer, index: number): void;

  lua_createtable(state: Pointer, items: number, fields: number): void;
  lua_rawget(state: Pointer, table: number): void;
  lua_rawgeti(state: Pointer, table: number, position: number): void;
  lua_rawset(state: Pointer, table: number): void;
  lua_rawseti(state: Pointer, table: number, position: number): void;
  lua_next(state: Pointer, table: number): number;
  lua_getmetatable(state: Pointer, index: number): number;
  lua_setmetatable(state: Pointer, index: number): void;
  luaL_ref(state: Pointer, table: number): number;

  lua_error(state: Pointer): never;
  luaL_where(state: Pointer, level: number): void;
  luaL_argerror(state: Pointer, position: number, message: Pointer): never;
  luaL_checknumber(state: Pointer, position: number): number;
  luaL_checklstring(state: Pointer, position: number, length: Pointer): Pointer;
}

/** Pseudo-indices. */
export const REGISTRY = -10000;
export const GLOBALS = -10002;

export const MASK_COUNT = 8;

/** The layout of `lua_Debug`, in bytes. */
export const DEBUG_RECORD = { size: 100, source: 16, currentLine: 20 } as const;

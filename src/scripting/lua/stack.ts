import type { Bytes } from "../../base/bytes.js";
import { type CApi, DEBUG_RECORD, type Pointer, REGISTRY } from "./c-api.js";
import type { Cell, TypeName } from "./cells.js";
import { MEMORY_LIMIT, outOfMemory } from "./limits.js";
import type { Machine } from "./machine.js";

/** What we reckon that any value costs once it is a JavaScript value. */
const VALUE_OVERHEAD = 64;
const SLOTS_PER_LEVEL = 8;

/** Finds its arguments on the stack, pushes its results and returns how many they are. */
export type HostFunction = (lua: Stack) => number;

/** What can be pushed in one go; an object becomes a table with its fields. */
export type Value = Bytes | number | boolean | null | HostFunction | Library;

export interface Library {
  readonly [name: string]: Value;
}

/** The Lua stack as one call sees it. Indices count from 1 at the bottom, or from -1 at the top. */
export class Stack {
  readonly api: CApi;
  private bytesTaken = 0;

  constructor(
    readonly machine: Machine,
    readonly state: Pointer,
  ) {
    this.api = machine.api;
  }

  get top(): number {
    return this.machine.cells.countOn(this.state);
  }

  set top(index: number) {
    this.api.lua_settop(this.state, index);
  }

  pop(count = 1): void {
    this.top = -count - 1;
  }

  /** Pops a value into a slot. */
  replace(index: number): void {
    this.api.lua_replace(this.state, index);
  }

  /**
   * To be called for each value of a nested structure. It makes room for the value's own work, and stops a walk
   * that shared tables have made endless.
   */
  visit(): void {
    this.count();
    if (!this.api.lua_checkstack(this.state, SLOTS_PER_LEVEL)) this.fail("stack overflow");
  }

  /** The same, for a walk through cells, which needs no room. */
  count(values = 1): void {
    this.take(values * VALUE_OVERHEAD);
  }

  /** Undefined beyond the top. */
  cell(index: number): Cell | undefined {
    const { top } = this;
    const position = index < 0 ? top + 1 + index : index;
    return position <= top ? this.machine.cells.onStack(this.state, position) : undefined;
  }

  type(index: number): TypeName | "none" {
    const cell = this.cell(index);
    return cell === undefined ? "none" : this.machine.cells.type(cell);
  }

  isAbsent(index: number): boolean {
    return this.api.lua_type(this.state, index) <= 0;
  }

  /** Also true of a string that reads as a number. */
  isNumeric(index: number): boolean {
    return this.api.lua_isnumber(this.state, index) !== 0;
  }

  boolean(index: number): boolean {
    return this.api.lua_toboolean(this.state, index) !== 0;
  }

  number(index: number): number {
    return this.api.lua_tonumber(this.state, index);
  }

  /** Undefined unless it is a string or a number. A number turns into a string in its slot. */
  string(index: number): Bytes | undefined {
    if (this.type(index) !== "string" && this.api.lua_tolstring(this.state, index, 0) === 0) return undefined;
    return this.stringIn(this.cell(index) as Cell);
  }

  stringIn(cell: Cell): Bytes {
    const text = this.machine.cells.string(cell);
    this.take(text.length);
    return text;
  }

  length(index: number): number {
    return this.api.lua_objlen(this.state, index);
  }

  /** The identity of a table. */
  address(index: number): Pointer {
    return this.api.lua_topointer(this.state, index);
  }

  checkNumber(position: number): number {
    return this.api.luaL_checknumber(this.state, position);
  }

  checkInteger(position: number, fallback?: number): number {
    return fallback !== undefined && this.isAbsent(position) ? fallback : Math.trunc(this.checkNumber(position)) || 0;
  }

  checkString(position: number): Bytes {
    const text = this.string(position);
    // It raises the error.
    if (text === undefined) this.api.luaL_checklstring(this.state, position, 0);
    return text ?? "";
  }

  push(value: Value): void {
    const { api, state, machine } = this;
    if (typeof value === "string") machine.pushString(state, value);
    else if (typeof value === "number") api.lua_pushnumber(state, value);
    else if (typeof value === "boolean") api.lua_pushboolean(state, Number(value));
    else if (typeof value === "function") this.pushClosure(value, 0);
    else if (value === null) api.lua_pushnil(state);
    else {
      api.lua_createtable(state, 0, 0);
      this.setFields(this.top, value);
    }
  }

  /** Pushes a host function's results and counts them. */
  results(...values: Value[]): number {
    for (const value of values) this.push(value);
    return values.length;
  }

  pushCopy(index: number): void {
    this.api.lua_pushvalue(this.state, index);
  }

  pushList<T>(items: readonly T[], pushItem: (item: T) => void): void {
    this.api.lua_createtable(this.state, items.length, 0);
    items.forEach((item, index) => {
      pushItem(item);
      this.popIntoItem(index + 1);
    });
  }

  // Tables are read and written without regard to metatables. `table` is never an index from the top.

  pushField(table: number, name: Bytes): void {
    this.push(name);
    this.api.lua_rawget(this.state, table);
  }

  pushItem(table: number, position: number): void {
    this.api.lua_rawgeti(this.state, table, position);
  }

  setField(table: number, name: Bytes, value: Value): void {
    this.push(value);
    this.popIntoField(table, name);
  }

  setFields(table: number, fields: Library): void {
    for (const [name, value] of Object.entries(fields)) this.setField(table, name, value);
  }

  popIntoField(table: number, name: Bytes): void {
    this.push(name);
    this.pushCopy(-2);
    this.api.lua_rawset(this.state, table);
    this.pop();
  }

  /** Pops a value into the table beneath it. */
  popIntoItem(position: number): void {
    this.api.lua_rawseti(this.state, -2, position);
  }

  /** Pops a key and a value into the table beneath them. */
  popIntoEntry(): void {
    this.api.lua_rawset(this.state, -3);
  }

  /** Pops a value into the registry, and returns its position there. */
  popIntoRegistry(): number {
    return this.api.luaL_ref(this.state, REGISTRY);
  }

  /** Visits copies of each key and value, given by their indices, in the order of `pairs`. */
  forEachEntry(table: number, visit: (key: number, value: number) => void): void {
    this.push(null);
    const cursor = this.top;
    while (this.api.lua_next(this.state, table)) {
      this.pushCopy(cursor);
      visit(cursor + 2, cursor + 1);
      this.top = cursor;
    }
  }

  /** Wraps one of Lua's own functions. The original runs in the wrapper's frame, so that its errors read the same. */
  intercept(table: number, name: Bytes, wrapper: (lua: Stack, original: () => number) => number): void {
    const { api, state } = this;
    this.pushField(table, name);
    const original = api.__indirect_function_table.get(api.lua_tocfunction(state, -1));
    const upvalues = api.lua_getupvalue(state, -1, 1) === 0 ? 0 : 1;
    this.pushClosure((lua) => wrapper(lua, () => original(lua.state)), upvalues);
    this.popIntoField(table, name);
    this.pop();
  }

  /** Calls the function that lies beneath its arguments, leaving one result. */
  call(argumentCount: number): void {
    this.api.lua_call(this.state, argumentCount, 1);
  }

  /** The same, but on failure it leaves the error, as changed by the function at the index `handler` if given. */
  protectedCall(argumentCount: number, handler = 0): boolean {
    return this.api.lua_pcall(this.state, argumentCount, 1, handler) === 0;
  }

  /** Pushes the function, or on failure the message. */
  compile(source: Bytes, name: Bytes): boolean {
    const load = (text: Pointer): number =>
      this.api.luaL_loadbuffer(this.state, text, source.length, text + source.length);
    return this.machine.withBytes(source + name, load) === 0;
  }

  /** Where the function so many calls up has got to. The line is -1 outside Lua code. */
  frame(level: number): { source: Bytes; line: number } | undefined {
    const { api, state, machine } = this;
    const record = machine.debugRecord;
    if (!api.lua_getstack(state, level, record)) return undefined;
    machine.withBytes("Sl", (what) => api.lua_getinfo(state, what, record));
    return {
      source: machine.readCString(machine.readInt(record + DEBUG_RECORD.source)),
      line: machine.readInt(record + DEBUG_RECORD.currentLine),
    };
  }

  raise(error: Value): never {
    this.push(error);
    return this.api.lua_error(this.state);
  }

  /** Raises a message that starts with the caller's position. */
  fail(message: Bytes): never {
    this.api.luaL_where(this.state, 1);
    return this.raise(`${this.string(-1)}${message}`);
  }

  failArgument(position: number, message: Bytes): never {
    return this.machine.withBytes(message, (text) => this.api.luaL_argerror(this.state, position, text));
  }

  private pushClosure(host: HostFunction, upvalues: number): void {
    const { machine } = this;
    const address = machine.addFunction((state) => {
      machine.deadline.check();
      return host(new Stack(machine, state));
    });
    this.api.lua_pushcclosure(this.state, address, upvalues);
  }

  private take(bytes: number): void {
    this.bytesTaken += bytes;
    if (this.bytesTaken > MEMORY_LIMIT) throw outOfMemory();
  }
}

/** C's cast to a 64-bit integer, as x86 does it: whatever does not fit becomes the lowest value. */
export const toInt64 = (value: number): bigint =>
  Math.abs(value) < 2 ** 63 ? BigInt(Math.trunc(value)) : -(2n ** 63n);

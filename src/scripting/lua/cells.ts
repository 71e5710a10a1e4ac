// Lua's values, read where they lie: a call into the machine for each step would take several times as long.
// The offsets are those of Lua 5.1.5 with 32-bit pointers, which is why its package's version is pinned.
import type { Bytes } from "../../base/bytes.js";
import type { Pointer } from "./c-api.js";

/** The address of a value. It lasts until the machine next does anything. */
export type Cell = Pointer;

const CELL = { size: 16, type: 8 };
const STATE = { top: 8, base: 12 };
const STRING = { length: 12, bytes: 16 };
const TABLE = { logOfNodeCount: 7, items: 12, nodes: 16, itemCount: 28 };
const NODE = { size: 32, key: 16 };

/** By type code. */
const TYPES = ["nil", "boolean", "userdata", "number", "string", "table", "function", "userdata", "thread"] as const;

export type TypeName = (typeof TYPES)[number];

interface Memory {
  readByte(address: Pointer): number;
  readInt(address: Pointer): number;
  readDouble(address: Pointer): number;
  readBytes(address: Pointer, length: number): Bytes;
}

export interface Entry {
  /** Numbers, whether or not they have a cell, are given as they are. */
  readonly key: number | { readonly cell: Cell };
  readonly value: Cell;
}

/** The highest key of a table, provided that all are positive integers. */
export function lastIndexOf(entries: readonly Entry[]): number | undefined {
  let last = 0;
  for (const { key } of entries) {
    if (typeof key !== "number" || !Number.isInteger(key) || key < 1) return undefined;
    last = Math.max(last, key);
  }
  return last;
}

export class Cells {
  constructor(private readonly memory: Memory) {}

  /** How many values a call has on its stack. */
  countOn(state: Pointer): number {
    return (this.memory.readInt(state + STATE.top) - this.memory.readInt(state + STATE.base)) / CELL.size;
  }

  /** The index counts from 1, and must be on the stack. */
  onStack(state: Pointer, index: number): Cell {
    return this.memory.readInt(state + STATE.base) + (index - 1) * CELL.size;
  }

  type(cell: Cell): TypeName {
    return TYPES[this.memory.readInt(cell + CELL.type)];
  }

  boolean(cell: Cell): boolean {
    return this.memory.readInt(cell) !== 0;
  }

  number(cell: Cell): number {
    return this.memory.readDouble(cell);
  }

  string(cell: Cell): Bytes {
    const { memory } = this;
    const string = memory.readInt(cell);
    return memory.readBytes(string + STRING.bytes, memory.readInt(string + STRING.length));
  }

  /** In the order of `pairs`. */
  entries(cell: Cell): Entry[] {
    const { memory } = this;
    const table = memory.readInt(cell);
    const entries: Entry[] = [];
    const itemCount = memory.readInt(table + TABLE.itemCount);
    for (let key = 1, value = memory.readInt(table + TABLE.items); key <= itemCount; key++, value += CELL.size)
      if (this.type(value) !== "nil") entries.push({ key, value });
    const nodes = memory.readInt(table + TABLE.nodes);
    const end = nodes + (NODE.size << memory.readByte(table + TABLE.logOfNodeCount));
    for (let value = nodes; value < end; value += NODE.size) {
      if (this.type(value) === "nil") continue;
      const key = value + NODE.key;
      entries.push({ key: this.type(key) === "number" ? this.number(key) : { cell: key }, value });
    }
    return entries;
  }
}

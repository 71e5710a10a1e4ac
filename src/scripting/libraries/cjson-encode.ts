import type { Bytes } from "../../base/bytes.js";
import { formatSignificant } from "../../search/number-format.js";
import { type Cell, type Cells, type Entry, lastIndexOf, type TypeName } from "../lua/cells.js";
import type { Stack } from "../lua/stack.js";

export interface EncodeOptions {
  readonly maxDepth: number;
  readonly precision: number;
  readonly invalidNumbers: boolean | "null";
  /** An array is too sparse if its last index exceeds both `safe` and `ratio` times its number of items. */
  readonly sparse: { readonly asObject: boolean; readonly ratio: number; readonly safe: number };
}

const escape = (character: string): string =>
  character === "/" ? "\\/" : character === "\x7f" ? "\\u007f" : JSON.stringify(character).slice(1, -1);

const ESCAPED = /[\0-\x1f"\\/\x7f]/g;
const ANY_TO_ESCAPE = new RegExp(ESCAPED.source);

const quote = (text: Bytes): Bytes => `"${ANY_TO_ESCAPE.test(text) ? text.replace(ESCAPED, escape) : text}"`;

export class JsonEncoder {
  private readonly cells: Cells;

  constructor(
    private readonly lua: Stack,
    private readonly options: EncodeOptions,
  ) {
    this.cells = lua.machine.cells;
  }

  encode(cell: Cell, depth = 1): Bytes {
    const { lua, cells } = this;
    lua.count();
    const type = cells.type(cell);
    switch (type) {
      case "string":
        return quote(lua.stringIn(cell));
      case "number":
        return this.number(cells.number(cell));
      case "boolean":
        return String(cells.boolean(cell));
      case "table":
        return this.table(cells.entries(cell), depth);
      case "nil":
      case "userdata": // The only one is cjson.null.
        return "null";
      default:
        return this.refuse(type, "type not supported");
    }
  }

  private number(value: number): Bytes {
    const { invalidNumbers, precision } = this.options;
    if (Number.isFinite(value) || invalidNumbers === true) return formatSignificant(value, precision);
    return invalidNumbers === "null" ? "null" : this.refuse("number", "must not be NaN or Inf");
  }

  private table(entries: readonly Entry[], depth: number): Bytes {
    if (depth > this.options.maxDepth) this.lua.fail(`Cannot serialise, excessive nesting (${depth})`);
    const length = this.arrayLength(entries);
    return length > 0 ? this.array(entries, length, depth) : this.object(entries, depth);
  }

  private object(entries: readonly Entry[], depth: number): Bytes {
    let members = "";
    for (const { key, value } of entries)
      members += `${members && ","}${this.key(key)}:${this.encode(value, depth + 1)}`;
    return `{${members}}`;
  }

  private array(entries: readonly Entry[], length: number, depth: number): Bytes {
    this.lua.count(length - entries.length);
    const cells = Array<Cell | undefined>(length).fill(undefined);
    for (const { key, value } of entries) cells[(key as number) - 1] = value;
    return `[${cells.map((cell) => (cell === undefined ? "null" : this.encode(cell, depth + 1))).join(",")}]`;
  }

  private key(key: Entry["key"]): Bytes {
    if (typeof key === "number") return `"${this.number(key)}"`;
    const type = this.cells.type(key.cell);
    return type === "string"
      ? quote(this.lua.stringIn(key.cell))
      : this.refuse(type, "table key must be a number or string");
  }

  /** Zero for a table that is written as an object, as the empty one is. */
  private arrayLength(entries: readonly Entry[]): number {
    const last = lastIndexOf(entries) ?? 0;
    const { asObject, ratio, safe } = this.options.sparse;
    if (ratio === 0 || last <= Math.max(entries.length * ratio, safe)) return last;
    return asObject ? 0 : this.refuse("table", "excessively sparse array");
  }

  private refuse(type: TypeName, reason: string): never {
    return this.lua.fail(`Cannot serialise ${type}: ${reason}`);
  }
}

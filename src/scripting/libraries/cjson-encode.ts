import type { Bytes } from "../../base/bytes.js";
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

const quote = (text: Bytes): Bytes => `"${text.search(ESCAPED) < 0 ? text : text.replace(ESCAPED, escape)}"`;

export class JsonEncoder {
  constructor(
    private readonly lua: Stack,
    private readonly options: EncodeOptions,
  ) {}

  encode(index: number, depth = 1): Bytes {
    const { lua } = this;
    lua.visit();
    switch (lua.type(index)) {
      case "string":
        return quote(lua.checkString(index));
      case "number":
        return this.number(index);
      case "boolean":
        return String(lua.boolean(index));
      case "table":
        return this.table(index, depth);
      case "nil":
      case "userdata": // The only one is cjson.null.
        return "null";
      default:
        return this.refuse(index, "type not supported");
    }
  }

  private number(index: number): Bytes {
    const { lua, options } = this;
    const value = lua.number(index);
    if (Number.isInteger(value) && value !== 0 && Math.abs(value) < 10 ** options.precision) return String(value);
    if (!Number.isFinite(value)) {
      if (!options.invalidNumbers) this.refuse(index, "must not be NaN or Inf");
      if (options.invalidNumbers === "null") return "null";
      if (Number.isNaN(value)) return "nan";
    }
    // Lua prints numbers with 14 digits, the highest precision on offer.
    lua.push(options.precision === 14 || value === 0 ? value : Number(value.toPrecision(options.precision)));
    const text = lua.checkString(-1);
    lua.pop();
    return text;
  }

  private table(table: number, depth: number): Bytes {
    const { lua } = this;
    if (depth > this.options.maxDepth) lua.fail(`Cannot serialise, excessive nesting (${depth})`);
    const parts: Bytes[] = [];
    const length = this.arrayLength(table);
    if (length === 0) {
      lua.forEachEntry(table, (key, value) => parts.push(`${this.key(key)}:${this.encode(value, depth + 1)}`));
      return `{${parts.join(",")}}`;
    }
    for (let position = 1; position <= length; position++) {
      lua.pushItem(table, position);
      parts.push(this.encode(lua.top, depth + 1));
      lua.pop();
    }
    return `[${parts.join(",")}]`;
  }

  private key(index: number): Bytes {
    const type = this.lua.type(index);
    if (type === "string") return quote(this.lua.checkString(index));
    return type === "number" ? `"${this.number(index)}"` : this.refuse(index, "table key must be a number or string");
  }

  /** Zero for a table that is written as an object, as the empty one is. */
  private arrayLength(table: number): number {
    const shape = this.lua.arrayShape(table);
    if (!shape) return 0;
    const { asObject, ratio, safe } = this.options.sparse;
    if (ratio === 0 || shape.last <= Math.max(shape.count * ratio, safe)) return shape.last;
    return asObject ? 0 : this.refuse(table, "excessively sparse array");
  }

  private refuse(index: number, reason: string): never {
    return this.lua.fail(`Cannot serialise ${this.lua.type(index)}: ${reason}`);
  }
}

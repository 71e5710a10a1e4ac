import type { Bytes } from "../base/bytes.js";
import type { Structure } from "./value.js";

export class Hash implements Structure {
  private fields = new Map<Bytes, Bytes>();

  get type(): string {
    return "hash";
  }

  get size(): number {
    return this.fields.size;
  }

  get(field: Bytes): Bytes | undefined {
    return this.fields.get(field);
  }

  /** Returns whether the field is new. */
  set(field: Bytes, value: Bytes): boolean {
    const before = this.size;
    return this.fields.set(field, value).size > before;
  }

  delete(field: Bytes): boolean {
    return this.fields.delete(field);
  }

  /** Names and values in turn, in a new array. */
  toPairs(): Bytes[] {
    return [...this.fields].flat();
  }

  clone(): Hash {
    const copy = new Hash();
    copy.fields = new Map(this.fields);
    return copy;
  }

  *toCommands(key: Bytes): Iterable<Bytes[]> {
    yield ["HSET", key, ...this.toPairs()];
  }
}

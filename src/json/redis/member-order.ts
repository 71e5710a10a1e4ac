import type { Bytes } from "../../base/bytes.js";
import type { JsonObject, JsonValue } from "../value.js";

/** Edits an object as RedisJSON does, where the last member takes the place of one that is removed. */
export class MemberOrder {
  private readonly names: Bytes[];
  private readonly positions: Map<Bytes, number>;

  constructor(private readonly object: JsonObject) {
    this.names = [...object.keys()];
    this.positions = new Map(this.names.map((name, at) => [name, at]));
  }

  set(name: Bytes, value: JsonValue): void {
    if (!this.object.has(name)) this.positions.set(name, this.names.push(name) - 1);
    this.object.set(name, value);
  }

  remove(name: Bytes): boolean {
    if (!this.object.delete(name)) return false;
    const [at, last] = [this.positions.get(name) as number, this.names.pop() as Bytes];
    if (last !== name) this.positions.set((this.names[at] = last), at);
    return true;
  }

  /** Until this is called, the object has the right members in the wrong order. */
  settle(): void {
    const values = this.names.map((name) => this.object.get(name) as JsonValue);
    this.object.clear();
    for (const [at, name] of this.names.entries()) this.object.set(name, values[at]);
  }
}

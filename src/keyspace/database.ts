import type { Bytes } from "../base/bytes.js";
import { type Scan, scanOf } from "../base/cursor.js";
import { wrongType } from "../protocol/errors.js";
import type { EventClass } from "./changes.js";
import type { Keyspace } from "./keyspace.js";
import type { Structure, Value } from "./value.js";

/** One numbered database. Whoever writes to it reports the write with `changed`. */
export class Database {
  private readonly values = new Map<Bytes, Value>();
  private readonly deadlines = new Map<Bytes, number>();

  constructor(
    private readonly keyspace: Keyspace,
    /** Changes with SWAPDB: the keys, and the indexes over them, stay with this object. */
    public index: number,
  ) {}

  get size(): number {
    return this.values.size;
  }

  get expiringCount(): number {
    return this.deadlines.size;
  }

  /** The live value; a key found to have expired is removed on the way. */
  get(key: Bytes): Value | undefined {
    if (this.deadlines.size > 0 && this.expireIfDue(key)) return undefined;
    return this.values.get(key);
  }

  /** The stored value, expired or not. It changes nothing, so listeners may call it. */
  peek(key: Bytes): Value | undefined {
    return this.values.get(key);
  }

  /** The live value, which must be of this type if it exists. */
  getAs<T extends Structure>(key: Bytes, type: abstract new (...args: never[]) => T): T | undefined {
    const value = this.get(key);
    if (value === undefined || value instanceof type) return value;
    throw wrongType();
  }

  /** Stores a value and keeps the key's expiry. */
  set(key: Bytes, value: Value): void {
    this.values.set(key, value);
  }

  delete(key: Bytes): boolean {
    this.deadlines.delete(key);
    return this.values.delete(key);
  }

  /** In Unix milliseconds. */
  expiresAt(key: Bytes): number | undefined {
    return this.deadlines.get(key);
  }

  setExpiry(key: Bytes, time: number | undefined): void {
    if (time === undefined) this.deadlines.delete(key);
    else this.deadlines.set(key, time);
  }

  changed(key: Bytes, eventClass: EventClass, event: string): void {
    this.keyspace.publish(this, key, eventClass, event);
  }

  /** The stored keys, oldest first. A key that exists from the start of a scan to its end is given once. */
  readonly scanKeys: Scan<Bytes> = scanOf((from) =>
    [...this.values.keys()]
      .map((item, at) => ({ item, continuation: String(at + 1) }))
      .slice(Number(from ?? 0))
      .values(),
  );

  expireDue(): void {
    for (const key of this.deadlines.keys()) this.expireIfDue(key);
  }

  clear(): void {
    this.values.clear();
    this.deadlines.clear();
  }

  private expireIfDue(key: Bytes): boolean {
    if ((this.deadlines.get(key) ?? Infinity) >= this.keyspace.now) return false;
    if (this.keyspace.isPinned(this, key)) return true;
    this.delete(key);
    this.changed(key, "expired", "expired");
    return true;
  }
}

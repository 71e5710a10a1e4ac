import type { Bytes } from "../base/bytes.js";
import type { Scan } from "../base/cursor.js";
import { type HeapEntry, KeyedHeap } from "../base/heap.js";
import type { Random } from "../base/random.js";
import { wrongType } from "../protocol/errors.js";
import type { Collection } from "./collection.js";
import { Hash } from "./hash.js";
import { DEADLINE, type Page, ScanMap, STAMP } from "./scan-map.js";
import type { DataSettings } from "./settings.js";
import { EditableString, isString, type StringValue } from "./string.js";
import { type Usage, usedOnceMore } from "./usage.js";
import type { Structure, Value } from "./value.js";

/** The classes of `notify-keyspace-events`, and "silent" for a change of which there is no notification. */
export type EventClass =
  "generic" | "string" | "list" | "set" | "hash" | "zset" | "stream" | "expired" | "module" | "new" | "miss" | "silent";

type TypeOf<T> = abstract new (...args: never[]) => T;

function asType<T extends Structure>(value: Value | undefined, type: TypeOf<T>): T | undefined {
  if (value === undefined || value instanceof type) return value;
  throw wrongType();
}

function asString(value: Value | undefined): StringValue | undefined {
  if (value === undefined || isString(value)) return value;
  throw wrongType();
}

/** What a database needs of the keyspace that it is part of. */
export interface DatabaseHost {
  readonly now: number;
  readonly random: Random;
  readonly settings: DataSettings;
  readonly reads: { hits: number; misses: number };
  changeCount: number;
  expiredFields: number;
  lastCounted: Bytes | undefined;
  isPinned(db: Database, key: Bytes): boolean;
  publish(db: Database, key: Bytes, eventClass: EventClass, event: string): void;
  publishAdded(db: Database, key: Bytes): void;
  mention(db: Database, key: Bytes, eventClass: EventClass, event: string): void;
  expects(time: number): void;
}

/**
 * One numbered database. Whoever writes to it reports the write with `changed`. There are four ways to a value:
 *
 *     peek     the stored value, expired or not, with no effect at all
 *     find     the live value: a key or field found to have expired is removed on the way
 *     get      as `find`, and it counts as a use of the key
 *     read     as `get`, for a client that wants the value: it counts as a hit, or is announced as a miss
 */
export class Database {
  private readonly values = new ScanMap<Value>((key, usage) => usedOnceMore(key, usage, this.keyspace));
  /** When to look at each key that has a deadline: never later, but possibly earlier, so that to extend one is cheap. */
  private keyChecks = new KeyedHeap();
  /** The same for the first expiry among the fields of a hash. */
  private fieldChecks = new KeyedHeap();

  /** The stored keys, oldest first. A key that exists from the start of a scan to its end is given once. */
  readonly scanKeys: Scan<Bytes> = this.values.scan();

  constructor(
    private readonly keyspace: DatabaseHost,
    /** Changes with SWAPDB: the keys, and the indexes over them, stay with this object. */
    public index: number,
  ) {}

  get size(): number {
    return this.values.size;
  }

  get expiringCount(): number {
    return this.keyChecks.size;
  }

  get keysWithExpiringFields(): Bytes[] {
    return this.fieldChecks.allKeys().filter((key) => {
      const value = this.peek(key);
      return value instanceof Hash && value.nextExpiry !== undefined;
    });
  }

  /** No key or field expires before this. */
  get nextExpiry(): number {
    return Math.min(this.keyChecks.lowestPriority, this.fieldChecks.lowestPriority);
  }

  /** Listeners may call it. */
  peek(key: Bytes): Value | undefined {
    return this.values.get(key);
  }

  find(key: Bytes): Value | undefined {
    return this.expireIfDue(key) ? undefined : this.liveFieldsOf(this.values.get(key));
  }

  has(key: Bytes): boolean {
    return this.find(key) !== undefined;
  }

  get(key: Bytes): Value | undefined {
    return this.expireIfDue(key) ? undefined : this.liveFieldsOf(this.values.use(key));
  }

  /** The value must be of this type if it exists. */
  getAs<T extends Structure>(key: Bytes, type: TypeOf<T>): T | undefined {
    return asType(this.get(key), type);
  }

  /** As `getAs`, but stores an empty value under a missing key. The caller must not leave it empty. */
  getOrCreate<T extends Structure>(key: Bytes, type: new () => T): T {
    let value = this.getAs(key, type);
    if (!value) this.set(key, (value = new type()));
    return value;
  }

  getString(key: Bytes): StringValue | undefined {
    return asString(this.get(key));
  }

  /** A string to write to in place, padded with zeros to at least this length. A missing key is created. */
  getEditable(key: Bytes, length: number): EditableString {
    const stored = this.getString(key) ?? "";
    const string = typeof stored === "string" ? EditableString.of(stored) : stored;
    string.growTo(length);
    if (string !== stored) this.set(key, string);
    return string;
  }

  read(key: Bytes): Value | undefined {
    return this.counted(key, this.get(key));
  }

  readAs<T extends Structure>(key: Bytes, type: TypeOf<T>): T | undefined {
    return asType(this.read(key), type);
  }

  readString(key: Bytes): StringValue | undefined {
    return asString(this.read(key));
  }

  /** A read that is no use of the key, as by TYPE or TTL. */
  inspect(key: Bytes): Value | undefined {
    return this.counted(key, this.find(key));
  }

  usageOf(key: Bytes): Usage | undefined {
    return this.values.noteOf(key, STAMP);
  }

  setUsage(key: Bytes, usage: Usage): void {
    this.values.setNote(key, STAMP, usage);
  }

  /** Stores a value and keeps the expiry of a live key. */
  set(key: Bytes, value: Value): void {
    // A key that has expired but is pinned is still stored, and must not pass its deadline on.
    if (this.hasExpired(key)) this.setExpiry(key, undefined);
    if (value instanceof Hash) this.scheduleFieldCheck(key, value);
    if (this.values.set(key, value)) this.keyspace.publishAdded(this, key);
  }

  /** Stores a value in place of the key's value and expiry. */
  replace(key: Bytes, value: Value, expiresAt?: number): void {
    this.expireIfDue(key);
    this.set(key, value);
    this.setExpiry(key, expiresAt);
  }

  delete(key: Bytes): boolean {
    this.keyChecks.delete(key);
    this.fieldChecks.delete(key);
    return this.values.delete(key);
  }

  /** Deletes a live key and reports it, as DEL does. */
  remove(key: Bytes): boolean {
    if (this.expireIfDue(key) || !this.delete(key)) return false;
    this.changed(key, "generic", "del");
    return true;
  }

  /** In Unix milliseconds. */
  expiresAt(key: Bytes): number | undefined {
    const deadline = this.values.noteOf(key, DEADLINE);
    return deadline === Infinity ? undefined : deadline;
  }

  /** For a stored key. */
  setExpiry(key: Bytes, time = Infinity): void {
    const former = this.values.noteOf(key, DEADLINE);
    if (former === undefined || former === time) return;
    this.values.setNote(key, DEADLINE, time);
    if (time === Infinity) this.keyChecks.delete(key);
    else if (time < former) this.schedule(this.keyChecks, key, time);
  }

  setFieldExpiry(key: Bytes, hash: Hash, field: Bytes, time: number): void {
    hash.setExpiry(field, time);
    this.scheduleFieldCheck(key, hash);
  }

  changed(key: Bytes, eventClass: EventClass, event: string): void {
    this.keyspace.publish(this, key, eventClass, event);
  }

  /** Reports a change that is logged but does not disturb WATCH, as to a stream's groups. */
  changedQuietly(key: Bytes, event?: string): void {
    this.keyspace.changeCount++;
    if (event) this.keyspace.mention(this, key, "stream", event);
  }

  /** Reports a change that may have taken a collection's last element, and with it the key. */
  shrank(key: Bytes, collection: Collection, eventClass: EventClass, event: string): void {
    const emptied = collection.size === 0 && this.delete(key);
    this.changed(key, eventClass, event);
    if (emptied) this.changed(key, "generic", "del");
  }

  /** The stored keys, expired or not, in a new array. */
  keys(): Bytes[] {
    return this.values.keys();
  }

  /** Stored keys, expired or not. */
  page(cursor: number, count: number): Page {
    return this.values.page(cursor, count);
  }

  randomKey(): Bytes | undefined {
    this.expireDue();
    const key = this.values.randomKey(this.keyspace.random);
    // Only a pinned key can still be stored and expired.
    return key === undefined || this.has(key) ? key : this.keys().find((other) => this.has(other));
  }

  expireDue(): void {
    if (this.isDue(this.keyChecks.lowestPriority)) this.sweep(this.keyChecks, (key) => this.check(key));
    if (this.isDue(this.fieldChecks.lowestPriority)) this.sweep(this.fieldChecks, (key) => this.expireFields(key));
  }

  clear(): void {
    this.values.clear();
    this.keyChecks = new KeyedHeap();
    this.fieldChecks = new KeyedHeap();
  }

  private isDue(time: number | undefined): boolean {
    return time !== undefined && time <= this.keyspace.now;
  }

  private counted(key: Bytes, value: Value | undefined): Value | undefined {
    if (value !== undefined) {
      this.keyspace.reads.hits++;
    } else {
      this.keyspace.reads.misses++;
      this.keyspace.mention(this, key, "miss", "keymiss");
    }
    return value;
  }

  /** A pinned hash keeps its expired fields, so a reader gets a copy without them. No writer meets one. */
  private liveFieldsOf(value: Value | undefined): Value | undefined {
    if (!(value instanceof Hash && this.isDue(value.nextExpiry))) return value;
    const copy = value.clone();
    copy.deleteExpired(this.keyspace.now);
    return copy.size > 0 ? copy : undefined;
  }

  /** Deals with all that is due in a schedule. What is pinned stays in it. */
  private sweep(schedule: KeyedHeap, expire: (key: Bytes) => boolean): void {
    const pinned: HeapEntry[] = [];
    for (let next; (next = schedule.lowest) && this.isDue(next.priority);) {
      if (expire(next.key)) continue;
      pinned.push(next);
      schedule.delete(next.key);
    }
    for (const { key, priority } of pinned) schedule.set(key, priority);
  }

  /** Returns whether the key itself has expired. */
  private expireIfDue(key: Bytes): boolean {
    const expired = this.hasExpired(key);
    if (expired) this.expire(key);
    else if (this.isDue(this.fieldChecks.get(key))) this.expireFields(key);
    return expired;
  }

  private hasExpired(key: Bytes): boolean {
    return this.isDue(this.values.noteOf(key, DEADLINE));
  }

  /** A key whose deadline has been extended takes its new place in the schedule, so keys expire in order. */
  private check(key: Bytes): boolean {
    const deadline = this.expiresAt(key) as number;
    if (deadline === this.keyChecks.get(key)) return this.expire(key);
    this.keyChecks.set(key, deadline);
    return true;
  }

  /** Returns false if the key is pinned and has to stay for now. */
  private expire(key: Bytes): boolean {
    if (this.keyspace.isPinned(this, key)) return false;
    this.delete(key);
    this.changed(key, "expired", "expired");
    return true;
  }

  /** Returns false if the key is pinned, and so keeps its fields for now. */
  private expireFields(key: Bytes): boolean {
    if (this.keyspace.isPinned(this, key)) return false;
    this.fieldChecks.delete(key);
    const hash = this.values.get(key);
    if (!(hash instanceof Hash)) return true;
    const expired = hash.deleteExpired(this.keyspace.now);
    this.keyspace.expiredFields += expired;
    this.scheduleFieldCheck(key, hash);
    if (expired > 0) this.shrank(key, hash, "hash", "hexpired");
    return true;
  }

  private scheduleFieldCheck(key: Bytes, { nextExpiry }: Hash): void {
    if (nextExpiry !== undefined) this.schedule(this.fieldChecks, key, nextExpiry);
  }

  private schedule(schedule: KeyedHeap, key: Bytes, time: number): void {
    schedule.set(key, time);
    this.keyspace.expects(time);
  }
}

import type { Bytes } from "../base/bytes.js";
import type { Random } from "../base/random.js";
import { parseInteger } from "../protocol/args.js";
import { fitListpack, inChunks, type NamedCollection } from "./collection.js";
import { type Page, ScanMap } from "./scan-map.js";

const MOST_INTSET_MEMBERS = 512;
const MOST_LISTPACK_MEMBERS = 128;

const byIntegerValue = (a: Bytes, b: Bytes): number => Number(a) - Number(b) || Number(BigInt(a) - BigInt(b));

export class MemberSet implements NamedCollection {
  private readonly members = new ScanMap<true>();

  static of(members: Iterable<Bytes>): MemberSet {
    const set = new MemberSet();
    for (const member of members) set.add(member);
    return set;
  }

  get type(): string {
    return "set";
  }

  get size(): number {
    return this.members.size;
  }

  get encoding(): string {
    if (this.isIntset()) return "intset";
    return this.size <= MOST_LISTPACK_MEMBERS && fitListpack(this.members.keys()) ? "listpack" : "hashtable";
  }

  has(member: Bytes): boolean {
    return this.members.has(member);
  }

  /** Returns whether the member is new. */
  add(member: Bytes): boolean {
    return this.members.set(member, true);
  }

  delete(member: Bytes): boolean {
    return this.members.delete(member);
  }

  names(): Bytes[] {
    const members = this.members.keys();
    return this.isIntset() ? members.sort(byIntegerValue) : members;
  }

  randomName(random: Random): Bytes | undefined {
    return this.members.randomKey(random);
  }

  page(cursor: number, count: number): Page {
    return this.members.page(cursor, count);
  }

  clone(): MemberSet {
    return MemberSet.of(this.members.keys());
  }

  toCommands(key: Bytes): Iterable<Bytes[]> {
    return inChunks("SADD", key, this.members.keys());
  }

  private isIntset(): boolean {
    return this.size <= MOST_INTSET_MEMBERS && this.members.keys().every((text) => parseInteger(text) !== undefined);
  }
}

import type { Bytes } from "../base/bytes.js";
import type { Random } from "../base/random.js";
import { parseInteger } from "../protocol/args.js";
import { Extent, inChunks, type NamedCollection } from "./collection.js";
import { type Page, ScanMap } from "./scan-map.js";
import { type DataSettings, DEFAULT_SETTINGS } from "./settings.js";

const byIntegerValue = (a: Bytes, b: Bytes): number => Number(a) - Number(b) || Number(BigInt(a) - BigInt(b));

export class MemberSet implements NamedCollection {
  private readonly members = new ScanMap<true>();
  private extent = new Extent();
  private hasHadText = false;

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

  encodingUnder(settings: DataSettings): string {
    if (!this.hasHadText) return this.extent.isWithin(settings["set-max-intset-entries"]) ? "intset" : "hashtable";
    const fits = this.extent.isWithin(settings["set-max-listpack-entries"], settings["set-max-listpack-value"]);
    return fits ? "listpack" : "hashtable";
  }

  has(member: Bytes): boolean {
    return this.members.has(member);
  }

  /** Returns whether the member is new. */
  add(member: Bytes): boolean {
    if (!this.hasHadText && parseInteger(member) === undefined) this.admitText();
    const isNew = this.members.set(member, true);
    this.extent.note(this.size, member.length);
    return isNew;
  }

  delete(member: Bytes): boolean {
    return this.members.delete(member);
  }

  names(): Bytes[] {
    const members = this.members.keys();
    return this.encodingUnder(DEFAULT_SETTINGS) === "intset" ? members.sort(byIntegerValue) : members;
  }

  randomName(random: Random): Bytes | undefined {
    return this.members.randomKey(random);
  }

  page(cursor: number, count: number): Page {
    return this.members.page(cursor, count);
  }

  clone(): MemberSet {
    const copy = new MemberSet();
    for (const member of this.members.keys()) copy.members.set(member, true);
    copy.extent = this.extent.clone();
    copy.hasHadText = this.hasHadText;
    return copy;
  }

  toCommands(key: Bytes): Iterable<Bytes[]> {
    return inChunks("SADD", key, this.members.keys());
  }

  /** The integers so far stay in their order, and whatever comes from now on follows them. */
  private admitText(): void {
    const integers = this.encodingUnder(DEFAULT_SETTINGS) === "intset" ? this.names() : [];
    for (const member of integers) this.members.delete(member);
    for (const member of integers) this.members.set(member, true);
    this.hasHadText = true;
  }
}

import type { Bytes } from "../base/bytes.js";

const NOTHING: ReadonlySet<never> = new Set();

/** Who has signed up for which name (a key, a channel), readable from either side and in order of arrival. */
export class Registry<Member> {
  private readonly members = new Map<Bytes, Set<Member>>();
  private readonly names = new Map<Member, Set<Bytes>>();

  /** The number of names that have a member. */
  get size(): number {
    return this.members.size;
  }

  allNames(): Iterable<Bytes> {
    return this.members.keys();
  }

  membersOf(name: Bytes): ReadonlySet<Member> {
    return this.members.get(name) ?? NOTHING;
  }

  namesOf(member: Member): ReadonlySet<Bytes> {
    return (this.names.size > 0 && this.names.get(member)) || NOTHING;
  }

  add(name: Bytes, member: Member): void {
    link(this.members, name, member);
    link(this.names, member, name);
  }

  remove(name: Bytes, member: Member): void {
    unlink(this.members, name, member);
    unlink(this.names, member, name);
  }

  clear(): void {
    this.members.clear();
    this.names.clear();
  }

  removeMember(member: Member): void {
    for (const name of this.namesOf(member)) this.remove(name, member);
  }
}

function link<K, V>(sets: Map<K, Set<V>>, key: K, value: V): void {
  sets.set(key, (sets.get(key) ?? new Set<V>()).add(value));
}

function unlink<K, V>(sets: Map<K, Set<V>>, key: K, value: V): void {
  const set = sets.get(key);
  if (set?.delete(value) && set.size === 0) sets.delete(key);
}

/** A key with its database's number. Clients hold on to the number, whatever SWAPDB puts behind it. */
export const addressOf = (db: number, key: Bytes): Bytes => String.fromCharCode(db) + key;

export const locate = (address: Bytes): { db: number; key: Bytes } => ({
  db: address.charCodeAt(0),
  key: address.slice(1),
});

import type { Shard } from "./topology.js";

/**
 * Which nodes have each of the things that every node keeps for itself, such as scripts, although we keep them once.
 * What comes from no node (a fixture, a caller in this process) is on all.
 */
export class NodeLocal {
  private readonly absentFrom = new WeakMap<object, Set<Shard>>();

  constructor(private readonly shards: readonly Shard[]) {}

  isOn(shard: Shard | undefined, thing: object): boolean {
    return !shard || !this.absentFrom.get(thing)?.has(shard);
  }

  /** `former` is the same thing, or the one that it replaces, if any node had that. */
  putOn(shard: Shard | undefined, thing: object, former: object | undefined): void {
    if (!shard) return void this.absentFrom.delete(thing);
    const absentFrom = new Set(former ? this.absentFrom.get(former) : this.shards);
    absentFrom.delete(shard);
    this.absentFrom.set(thing, absentFrom);
  }

  /** Returns whether no node has it any more. */
  takeFrom(shard: Shard | undefined, thing: object): boolean {
    if (!shard) return true;
    const absentFrom = new Set(this.absentFrom.get(thing)).add(shard);
    this.absentFrom.set(thing, absentFrom);
    return absentFrom.size === this.shards.length;
  }
}

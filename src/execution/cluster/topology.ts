import type { Bytes } from "../../base/bytes.js";
import { randomHex } from "../../base/random.js";
import { SLOT_COUNT, slotOf } from "../../protocol/slots.js";

export type SlotRange = readonly [first: number, last: number];

/** One primary, as clients see it: a view of the one keyspace, through its own listener. */
export class Shard {
  readonly nodeId = randomHex(40);
  readonly shardId = randomHex(40);
  port = 0;
  tlsPort = 0;
  isUp = true;

  constructor(
    readonly index: number,
    readonly topology: Topology,
  ) {}

  holds(key: Bytes): boolean {
    return this.holdsSlot(slotOf(key));
  }

  holdsSlot(slot: number): boolean {
    return this.topology.holderOf(slot) === this;
  }
}

/** Which shard has which slot, and which shards are up. */
export class Topology {
  readonly shards: readonly Shard[];
  /** By slot, where it is being moved. Its keys are all there already, and only its ownership has yet to follow. */
  readonly importers = new Map<number, Shard>();
  /** Rises whenever a slot gets another owner. */
  epoch = 0;
  private readonly owners = new Uint16Array(SLOT_COUNT);

  constructor(
    count: number,
    private readonly settings: { readonly "cluster-require-full-coverage": boolean },
  ) {
    this.shards = Array.from({ length: count }, (_, index) => new Shard(index, this));
    this.reset();
  }

  get isAllUp(): boolean {
    return this.shards.every(({ isUp }) => isUp);
  }

  /** Whether keys are served at all. A minority of the primaries never goes on by itself. */
  get isOk(): boolean {
    if (this.isAllUp) return true;
    const serving = this.shards.filter(({ index }) => this.owners.includes(index));
    const up = serving.filter(({ isUp }) => isUp).length;
    return this.settings["cluster-require-full-coverage"] ? up === serving.length : up > serving.length / 2;
  }

  ownerOf(slot: number): Shard {
    return this.shards[this.owners[slot]];
  }

  holderOf(slot: number): Shard {
    return this.importers.get(slot) ?? this.ownerOf(slot);
  }

  /** All slots in rising order, as runs that have one owner. */
  ranges(): { readonly range: SlotRange; readonly owner: Shard }[] {
    const ranges = [];
    for (let first = 0, last; first < SLOT_COUNT; first = last + 1) {
      last = this.lastSlotOfRun(first);
      ranges.push({ range: [first, last] as const, owner: this.ownerOf(first) });
    }
    return ranges;
  }

  lastSlotOfRun(first: number): number {
    let last = first;
    while (this.owners[last + 1] === this.owners[first]) last++;
    return last;
  }

  beginMove(slot: number, to: Shard): void {
    if (to === this.ownerOf(slot)) this.importers.delete(slot);
    else this.importers.set(slot, to);
  }

  move(slot: number, to: Shard): void {
    this.importers.delete(slot);
    if (to !== this.ownerOf(slot)) this.epoch++;
    this.owners[slot] = to.index;
  }

  /** All up, with the even spread of slots that `valkey-cli --cluster create` makes. */
  reset(): void {
    const share = SLOT_COUNT / this.shards.length;
    for (const shard of this.shards) {
      shard.isUp = true;
      this.owners.fill(shard.index, Math.round(shard.index * share));
    }
    this.importers.clear();
  }
}

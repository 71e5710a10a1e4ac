import type { Bytes } from "../../base/bytes.js";
import type { Structure } from "../value.js";
import { account, type Block, blockFor, type BlockLimits, hasRoom, type StreamEntry } from "./block.js";
import type { ConsumerGroup } from "./group.js";
import { IdMap } from "./id-map.js";
import { type StreamId } from "./id.js";

type Readable<T extends { readonly id: StreamId }> = Omit<IdMap<T>, "add" | "delete">;

/** What trimming leaves: so many entries, or those from this id on. */
export type Threshold = { readonly length: number } | { readonly id: StreamId };

/** A log of entries under rising ids, and the groups that read it. Unlike a collection, it may be empty. */
export class Stream implements Structure {
  /** The highest id ever given out, unless XSETID has changed it. */
  lastId: StreamId = 0n;
  /** The highest id that was deleted by name. Trimming leaves it alone. */
  maxDeletedId: StreamId = 0n;
  entriesAdded = 0n;
  readonly groups = new Map<Bytes, ConsumerGroup>();
  private log = new IdMap<StreamEntry>();
  private layout = new IdMap<Block>();

  get type(): string {
    return "stream";
  }

  encodingUnder(): string {
    return "stream";
  }

  /** Entries and deliveries together. */
  get size(): number {
    return [...this.groups.values()].reduce((count, { pending }) => count + pending.size, this.log.size);
  }

  get entries(): Readable<StreamEntry> {
    return this.log;
  }

  get blocks(): Readable<Readonly<Block>> {
    return this.layout;
  }

  /** Zero if it is empty. */
  get firstId(): StreamId {
    return this.log.first?.id ?? 0n;
  }

  /** The id must be above those of all entries. */
  append(entry: StreamEntry, limits: BlockLimits): void {
    const { last } = this.layout;
    if (last && hasRoom(last, entry, limits)) this.appendTo(last, entry);
    else this.appendBlock([entry]);
  }

  /** Appends entries, at least one, that a real server held in a block of their own. */
  appendBlock(entries: readonly StreamEntry[]): void {
    const block = blockFor(entries[0]);
    this.layout.add(block);
    for (const entry of entries) this.appendTo(block, entry);
  }

  /** Returns how many entries went. The block in which it stops stays, even if that leaves it empty. */
  trim(threshold: Threshold): number {
    let dropped = this.trimBlocks(threshold, Infinity);
    for (let entry; (entry = this.log.first) && this.canSpare(1, entry.id, threshold); dropped++) this.drop(entry.id);
    return dropped;
  }

  /** As `trim`, but takes only whole blocks, and no more than `limit` entries. */
  trimBlocks(threshold: Threshold, limit: number): number {
    let dropped = 0;
    for (const { id, live, lastId } of this.layout.ascending()) {
      if (dropped + live > limit || !this.canSpare(Math.max(live, 1), lastId, threshold)) break;
      for (const entry of this.log.ascending(id, lastId)) this.log.delete(entry.id);
      this.layout.delete(id);
      dropped += live;
    }
    return dropped;
  }

  /** Returns whether the entry was there. */
  delete(id: StreamId): boolean {
    const block = this.drop(id);
    if (!block) return false;
    if (block.live === 0) this.layout.delete(block.id);
    if (id > this.maxDeletedId) this.maxDeletedId = id;
    return true;
  }

  clone(): Stream {
    const copy = new Stream();
    copy.lastId = this.lastId;
    copy.maxDeletedId = this.maxDeletedId;
    copy.entriesAdded = this.entriesAdded;
    copy.log = this.log.clone();
    copy.layout = this.layout.clone((block) => ({ ...block }));
    for (const [name, group] of this.groups) copy.groups.set(name, group.clone());
    return copy;
  }

  private canSpare(count: number, upTo: StreamId, threshold: Threshold): boolean {
    return "length" in threshold ? this.log.size - count >= threshold.length : upTo < threshold.id;
  }

  /** Gives the block that held the entry, if there was one. */
  private drop(id: StreamId): Block | undefined {
    const block = this.log.delete(id) ? this.layout.atOrBefore(id) : undefined;
    if (block) block.live--;
    return block;
  }

  private appendTo(block: Block, entry: StreamEntry): void {
    account(block, entry);
    this.log.add(entry);
    this.lastId = entry.id;
    this.entriesAdded++;
  }
}

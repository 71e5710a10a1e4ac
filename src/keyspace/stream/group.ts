import type { Bytes } from "../../base/bytes.js";
import { IdMap } from "./id-map.js";
import type { StreamId } from "./id.js";

/** An entry that was delivered and is not yet acknowledged. The entry itself may be gone. */
export interface Delivery {
  readonly id: StreamId;
  /** None once Redis's XNACK has given it back. */
  readonly consumer: Consumer | undefined;
  /** Of the latest delivery, in Unix milliseconds. */
  readonly time: number;
  readonly count: bigint;
}

export interface Consumer {
  readonly name: Bytes;
  /** When it last asked for entries. */
  seenAt: number;
  /** When it last got some. */
  activeAt: number | undefined;
  readonly pending: IdMap<Delivery>;
}

/** The deliveries of a group, and of each of its consumers, change only through its methods. */
export class ConsumerGroup {
  readonly pending = new IdMap<Delivery>();
  readonly consumers = new Map<Bytes, Consumer>();

  constructor(
    public lastDelivered: StreamId,
    /** How many entries the stream had been given up to `lastDelivered`, where that is known. */
    public entriesRead: bigint | undefined,
  ) {}

  /** The name must be new. */
  addConsumer(name: Bytes, seenAt: number, activeAt?: number): Consumer {
    const consumer = { name, seenAt, activeAt, pending: new IdMap<Delivery>() };
    this.consumers.set(name, consumer);
    return consumer;
  }

  /** Its deliveries go with it. */
  deleteConsumer({ name, pending }: Consumer): void {
    for (const { id } of pending.ascending()) this.pending.delete(id);
    this.consumers.delete(name);
  }

  /** In place of any earlier delivery of that entry. */
  record(delivery: Delivery): void {
    this.acknowledge(delivery.id);
    this.pending.add(delivery);
    delivery.consumer?.pending.add(delivery);
  }

  /** Returns whether the entry was pending. */
  acknowledge(id: StreamId): boolean {
    this.pending.get(id)?.consumer?.pending.delete(id);
    return this.pending.delete(id);
  }

  clone(): ConsumerGroup {
    const copy = new ConsumerGroup(this.lastDelivered, this.entriesRead);
    for (const { name, seenAt, activeAt } of this.consumers.values()) copy.addConsumer(name, seenAt, activeAt);
    for (const delivery of this.pending.ascending())
      copy.record({ ...delivery, consumer: delivery.consumer && copy.consumers.get(delivery.consumer.name) });
    return copy;
  }
}
